"""A workspace's `reports/` folder: the fleet page, and a page for each turbine."""

import logging
import shutil
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from windsieve.digest import digest
from windsieve.errors import InputError, WindsieveError
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.alerts import intake_alerts
from windsieve.reports import pages, stored
from windsieve.reports.attention import LastRun
from windsieve.reports.findings import Found
from windsieve.reports.kept_figures import current_figures
from windsieve.reports.row_files import month_stamps, write_row_files
from windsieve.reports.subject import Period, Subject
from windsieve.reports.summary import Summary
from windsieve.reports.turbine import turbine_page
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table
from windsieve.store.workspace import Workspace, slug

#: A run's scatter has two years of rows, so that a night does not grow with the archive.
_SCATTER_DAYS = 731

#: Others may be writing pages, so only a draft this old is known to be a killed process's.
_DRAFT_S = 3600

_log = logging.getLogger(__name__)


class _Entry(BaseModel):
    """What is kept of a turbine between refreshes, with the stamps of what it was made from."""

    page_stamp: str
    summary: Summary
    run_stamp: str = ""
    run: LastRun | None = None
    months: dict[str, str] = {}


def refresh_reports(workspace: Workspace, refused: Sequence[str] = ()) -> list[Path]:
    """Rewrite the pages whose inputs changed, and the index. Returns the pages written.

    `refused` has why a run refused files. Those in the inbox are shown in any case.
    """
    site = _Site(workspace, Period(workspace.settings.report_timezone), rebuild=False)
    site.write(refused)
    for failure in site.failures:
        _log.warning(failure)
    return site.written


def refresh_turbine_page(workspace: Workspace, turbine_id: str) -> None:
    """Do one turbine's part of `refresh_reports` beforehand. Many can go at once."""
    _Site(workspace, Period(workspace.settings.report_timezone), rebuild=False).update(turbine_id)


def build_reports(
    workspace: Workspace,
    start: date | None = None,
    end: date | None = None,
    out: Path | None = None,
) -> Path:
    """Write every page for the inclusive days `start` to `end`. Returns the index.

    With `out` they go into that folder, and the workspace's own are left alone.
    """
    period = Period.of(workspace.settings.report_timezone, start, end)
    if out:
        _check_out(workspace, out)
    site = _Site(workspace, period, rebuild=True, folder=out)
    site.write()
    if site.failures:
        raise WindsieveError("\n".join([*site.failures, "The other pages were written."]))
    return site.written[-1]


def _check_out(workspace: Workspace, out: Path) -> None:
    folder = out.resolve()
    if any(
        folder.is_relative_to(own) for own in (workspace.reports, workspace.store, workspace.inbox)
    ):
        raise InputError(f"--out: {out} is one of the workspace's own folders. Give another.")
    if (folder / "index.html").exists() and not (folder / "summaries").is_dir():
        raise InputError(f"--out: {out} has an index.html that is no report. Give another folder.")


class _Site:
    """One pass over the folder."""

    def __init__(
        self, workspace: Workspace, period: Period, *, rebuild: bool, folder: Path | None = None
    ) -> None:
        self._workspace, self._period, self._rebuild = workspace, period, rebuild
        self._folder = folder or workspace.reports
        self._scatter_days = None if rebuild else _SCATTER_DAYS
        self._script = f"assets/{pages.plotly_name()}"
        self.written: list[Path] = []
        self.failures: list[str] = []

    def write(self, refused: Sequence[str] = ()) -> None:
        with self._lock("reports"):
            if self._rebuild or not (self._folder / self._script).exists():
                atomic.write_text(self._folder / self._script, pages.plotly_script())
            entries = {name: self.update(name) for name in self._workspace.turbines()}
            alerts = intake_alerts(self._workspace) + [
                Alert("refused", None, why) for why in refused
            ]
            article = pages.fleet_article(
                [entry.summary for entry in entries.values()],
                self._period,
                links={name: f"turbines/{slug(name)}.html" for name in entries},
                found=self._findings(""),
                runs={name: entry.run for name, entry in entries.items() if entry.run},
                of_workspace=list(dict.fromkeys(alerts)),
            )
            pages.write_page(self._folder / "index.html", "Fleet", [article], self._script)
            self.written.append(self._folder / "index.html")
            self._tidy({slug(name) for name in entries})

    def update(self, turbine_id: str) -> _Entry:
        with self._lock(f"page-{slug(turbine_id)}"):
            return self._update(turbine_id)

    def _lock(self, name: str) -> AbstractContextManager[None]:
        """A copy elsewhere takes none, so it can be made of a workspace that is read-only."""
        return (
            self._workspace.lock(name) if self._folder == self._workspace.reports else nullcontext()
        )

    def _update(self, turbine_id: str) -> _Entry:
        try:
            return self._bring_up_to_date(turbine_id)
        except OSError:
            raise
        except Exception as error:  # one turbine's damaged file must not cost the fleet its pages
            cause = str(error).partition("\n")[0]
            self.failures.append(f"The page of {turbine_id} could not be made: {cause}")
            self._entry_path(turbine_id).unlink(missing_ok=True)
            return self._write_page(Subject(turbine_id, self._period, None, problem=cause), {}, {})

    def _bring_up_to_date(self, turbine_id: str) -> _Entry:
        workspace, kept = self._workspace, self._kept(turbine_id)
        found = self._findings(turbine_id)
        # Stamped before reading, so that what is published meanwhile is seen by the next refresh.
        page_stamp = digest(
            found.stamp,
            stored.page_stamp(workspace, turbine_id),
            [str(part) for part in self._period],
            [pages.design_id(), self._script, self._docs(turbine_id), self._scatter_days],
        )
        run_stamp = stored.run_stamp(workspace, turbine_id)
        entry = kept
        if entry is None or entry.page_stamp != page_stamp:
            days = cleaned_table(workspace, turbine_id).fingerprints()
            design = digest(pages.design_id(), [str(part) for part in self._period])
            months = month_stamps(days, self._period.span, design)
            subject = stored.subject(workspace, turbine_id, self._period, self._scatter_days, found)
            entry = self._write_page(subject, months, kept.months if kept else {})
            entry.page_stamp = page_stamp
        if entry.run_stamp != run_stamp:
            run = stored.last_run(workspace, turbine_id)
            entry = entry.model_copy(update={"run_stamp": run_stamp, "run": run})
        if entry is not kept:
            atomic.write_text(self._entry_path(turbine_id), entry.model_dump_json())
        return entry

    def _findings(self, turbine_id: str) -> Found:
        found = stored.findings(self._workspace, turbine_id, self._period)
        if found.problem:
            whose = turbine_id or "whole farms"
            self.failures.append(f"The findings of {whose} could not be read: {found.problem}")
        return found

    def _kept(self, turbine_id: str) -> _Entry | None:
        paths = (self._page_path(turbine_id), self._rows_folder(slug(turbine_id)))
        if self._rebuild or not all(path.exists() for path in paths):
            return None
        try:
            return _Entry.model_validate_json(self._entry_path(turbine_id).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None

    def _write_page(
        self, subject: Subject, months: Mapping[str, str], kept_months: Mapping[str, str]
    ) -> _Entry:
        name, figures = subject.turbine_id, None
        if self._rebuild:
            self._figures_path(slug(name)).unlink(missing_ok=True)
        elif months:
            figures = current_figures(self._workspace, name, self._figures_path(slug(name)), months)
        page = turbine_page(subject, figures)
        article = pages.turbine_article(page, fleet="../index.html", docs=self._docs(name))
        # Were the process killed between the two writes, an old entry would vouch for a new page.
        self._entry_path(name).unlink(missing_ok=True)
        months = write_row_files(self._rows_folder(slug(name)), subject, months, kept_months)
        pages.write_page(self._page_path(name), name, [article], f"../{self._script}")
        self.written.append(self._page_path(name))
        return _Entry(page_stamp="", summary=page.summary, months=months)

    def _tidy(self, slugs: set[str]) -> None:
        """Remove the pages of turbines that are gone, and the drafts of a killed process."""
        for path in self._folder.glob("summaries/*.json"):
            if path.stem not in slugs:
                (self._folder / "turbines" / f"{path.stem}.html").unlink(missing_ok=True)
                shutil.rmtree(self._rows_folder(path.stem), ignore_errors=True)
                self._figures_path(path.stem).unlink(missing_ok=True)
                path.unlink()
        if self._folder == self._workspace.reports:  # another folder may hold the user's files
            atomic.sweep(self._folder, older_than_s=_DRAFT_S)

    def _docs(self, turbine_id: str) -> str | None:
        docs = f"data_docs/{slug(turbine_id)}.html"
        return f"../{docs}" if (self._folder / docs).exists() else None

    def _page_path(self, turbine_id: str) -> Path:
        return self._folder / "turbines" / f"{slug(turbine_id)}.html"

    def _rows_folder(self, name: str) -> Path:
        return self._folder / "rows" / name

    def _figures_path(self, name: str) -> Path:
        return self._folder / "summaries" / f"{name}.parquet"

    def _entry_path(self, turbine_id: str) -> Path:
        return self._folder / "summaries" / f"{slug(turbine_id)}.json"
