"""HTML pages and plots: what was removed, why, and what it cost."""

from windsieve.reports.scatter import plot_scatter
from windsieve.reports.single_file import write_report
from windsieve.reports.site import build_reports, refresh_reports, refresh_turbine_page

__all__ = [
    "build_reports",
    "plot_scatter",
    "refresh_reports",
    "refresh_turbine_page",
    "write_report",
]
