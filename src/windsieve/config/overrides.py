"""`overrides.csv`: the spans that an operator has marked as good or bad."""

from typing import NamedTuple

from windsieve.days import Span

COLUMNS = ("turbine_id", "start", "end", "mark", "reason")
TEMPLATE = f"""\
# One line for each span that you know better than the detector does. Later lines win.
# turbine_id  a turbine, or * for all
# start, end  inclusive days (2024-03-01), or times (2024-03-01 06:00) with the end left out.
#             Both are in report_timezone unless they carry an offset.
# mark        good or bad
# reason      your words. For a bad span, begin with a reason code to have it counted as that,
#             and follow it with a cause, such as fault, maintenance or grid:
#             WT07,2024-03-01,2024-03-02,bad,curtailed: grid order 118
{",".join(COLUMNS)}
"""


class Override(NamedTuple):
    """One line of the file."""

    turbine_id: str
    span: Span
    good: bool
    reason: str
