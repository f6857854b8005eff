"""A workspace's `reports/` folder: the fleet page, and a page for each turbine."""

import logging
from datetime import date
from pathlib import Path

from pydantic import BaseModel, ValidationError

from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.reports import pages, stored
from windsieve.reports.findings import Found
from windsieve.reports.subject import Period, Subject
from windsieve.reports.summary import Summary
from windsieve.reports.turbine import turbine_page
from windsieve.store import atomic
from windsieve.store.workspace import Workspace, slug

#: The flows draw single rows for two years, so that an older archive adds only to the sums.
_NIGHTLY_CHART_DAYS = 731

#: Others may be writing pages, so only a draft this old is known to be a killed process's.
_DRAFT_S = 3600

_log = logging.getLogger(__name__)


class _Entry(BaseModel):
    """What is kept of a turbine between refreshes, with the stamps of what it was made from."""

    page_stamp: str
    summary: Summary
    run_stamp: str = ""
    run: pages.LastRun | None = None


def refresh_reports(workspace: Workspace) -> list[Path]:
    """Rewrite the pages whose inputs changed, and the index. Returns the pages written."""
    site = _Site(workspace, Period(workspace.settings.report_timezone), rebuild=False)
    site.write()
    for failure in site.failures:
        _log.warning(failure)
    return site.written


def refresh_turbine_page(workspace: Workspace, turbine_id: str) -> None:
    """Do one turbine's part of `refresh_reports` beforehand. Many can go at once."""
    _Site(workspace, Period(workspace.settings.report_timezone), rebuild=False).update(turbine_id)


def build_reports(workspace: Workspace, start: date | None = None, end: date | None = None) -> Path:
    """Rewrite every page for the inclusive days `start` to `end`. Returns the index."""
    site = _Site(workspace, Period.of(workspace.settings.report_timezone, start, end), rebuild=True)
    site.write()
    if site.failures:
        raise WindsieveError("\n".join([*site.failures, "The other pages were written."]))
    return site.written[-1]


class _Site:
    """One pass over the folder."""

    def __init__(self, workspace: Workspace, period: Period, *, rebuild: bool) -> None:
        self._workspace, self._period, self._rebuild = workspace, period, rebuild
        self._folder = workspace.reports
        self._script = f"assets/{pages.plotly_name()}"
        self.written: list[Path] = []
        self.failures: list[str] = []

    def write(self) -> None:
        with self._workspace.lock("reports"):
            if self._rebuild or not (self._folder / self._script).exists():
                atomic.write_text(self._folder / self._script, pages.plotly_script())
            entries = {name: self.update(name) for name in self._workspace.turbines()}
            article = pages.fleet_article(
                [entry.summary for entry in entries.values()],
                self._period,
                links={name: f"turbines/{slug(name)}.html" for name in entries},
                found=self._findings(""),
                runs={name: entry.run for name, entry in entries.items() if entry.run},
            )
            pages.write_page(self._folder / "index.html", "Fleet", [article], self._script)
            self.written.append(self._folder / "index.html")
            self._tidy({slug(name) for name in entries})

    def update(self, turbine_id: str) -> _Entry:
        with self._workspace.lock(f"page-{slug(turbine_id)}"):
            return self._update(turbine_id)

    def _update(self, turbine_id: str) -> _Entry:
        try:
            return self._bring_up_to_date(turbine_id)
        except OSError:
            raise
        except Exception as error:  # one turbine's damaged file must not cost the fleet its pages
            cause = str(error).partition("\n")[0]
            self.failures.append(f"The page of {turbine_id} could not be made: {cause}")
            self._entry_path(turbine_id).unlink(missing_ok=True)
            summary = self._write_page(Subject(turbine_id, self._period, None, problem=cause))
            return _Entry(page_stamp="", summary=summary)

    def _bring_up_to_date(self, turbine_id: str) -> _Entry:
        workspace, kept = self._workspace, self._kept(turbine_id)
        found = self._findings(turbine_id)
        # Stamped before reading, so that what is published meanwhile is seen by the next refresh.
        page_stamp = digest(
            found.stamp,
            stored.page_stamp(workspace, turbine_id),
            [str(part) for part in self._period],
            [pages.design_id(), self._script, self._docs(turbine_id)],
        )
        run_stamp = stored.run_stamp(workspace, turbine_id)
        entry = kept
        if entry is None or entry.page_stamp != page_stamp:
            chart_days = None if self._rebuild else _NIGHTLY_CHART_DAYS
            subject = stored.subject(workspace, turbine_id, self._period, chart_days, found)
            entry = _Entry(page_stamp=page_stamp, summary=self._write_page(subject))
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
        if self._rebuild or not self._page_path(turbine_id).exists():
            return None
        try:
            return _Entry.model_validate_json(self._entry_path(turbine_id).read_bytes())
        except (FileNotFoundError, ValidationError):
            return None

    def _write_page(self, subject: Subject) -> Summary:
        name, page = subject.turbine_id, turbine_page(subject)
        article = pages.turbine_article(page, fleet="../index.html", docs=self._docs(name))
        # Were the process killed between the two writes, an old entry would vouch for a new page.
        self._entry_path(name).unlink(missing_ok=True)
        pages.write_page(self._page_path(name), name, [article], f"../{self._script}")
        self.written.append(self._page_path(name))
        return page.summary

    def _tidy(self, slugs: set[str]) -> None:
        """Remove the pages of turbines that are gone, and the drafts of a killed process."""
        for path in self._folder.glob("summaries/*.json"):
            if path.stem not in slugs:
                (self._folder / "turbines" / f"{path.stem}.html").unlink(missing_ok=True)
                path.unlink()
        atomic.sweep(self._folder, older_than_s=_DRAFT_S)

    def _docs(self, turbine_id: str) -> str | None:
        docs = f"data_docs/{slug(turbine_id)}.html"
        return f"../{docs}" if (self._folder / docs).exists() else None

    def _page_path(self, turbine_id: str) -> Path:
        return self._folder / "turbines" / f"{slug(turbine_id)}.html"

    def _entry_path(self, turbine_id: str) -> Path:
        return self._folder / "summaries" / f"{slug(turbine_id)}.json"
