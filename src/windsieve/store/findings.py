"""The table `findings`. A farm's own lie in the folder of the lines that have no turbine."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

import pyarrow as pa
from pydantic import ValidationError

from windsieve.errors import DamagedFileError, InputError
from windsieve.findings.finding import Finding, Plot, in_order
from windsieve.store import catalogue
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace


def read_findings(workspace: Workspace, turbine_ids: Iterable[str] | None = None) -> list[Finding]:
    """Those of these turbines, where "" stands for whole farms, or all. The dearest come first."""
    if turbine_ids is None:
        files = workspace.store.glob(f"turbines/[!_]*/findings/{catalogue.YEAR_FILES}")
        folders = {path.parents[1] for path in files}
        turbine_ids = [
            one for one in workspace.labels() if workspace.turbine_folder(one) in folders
        ]
    tables = (Partitions(workspace, "findings", name) for name in turbine_ids)
    return in_order(
        one for table in tables for year in table.years() for one in read_year(table, year)
    )


def findings_lock(workspace: Workspace) -> AbstractContextManager[None]:
    """Become the only writer of findings. It is taken before any turbine's lock."""
    if workspace.is_read_only:
        raise InputError(f"{workspace.root} is read-only, so its findings can only be listed.")
    return workspace.lock("findings")


def replace_findings(workspace: Workspace, held: Sequence[Finding], now: Sequence[Finding]) -> None:
    """Store `now` in place of all that are `held`. The caller holds `findings_lock`."""
    before, after = _by_file(held), _by_file(now)
    for name, year in sorted(before.keys() | after.keys()):
        if (findings := after.get((name, year), [])) == before.get((name, year)):
            continue
        table = Partitions(workspace, "findings", name)
        with workspace.turbine_lock(name):
            if findings:
                table.write(year, pa.Table.from_pylist(list(map(_row, findings)), table.schema), {})
            else:
                table.remove(year)


def read_year(table: Partitions, year: int) -> list[Finding]:
    """Those of one file."""
    try:
        return [
            Finding.model_validate(
                {name.lstrip("_"): value for name, value in row.items()}
                | {"plot": Plot.model_validate_json(row["_plot"])}
            )
            for row in table.read_year(year).to_pylist()
        ]
    except ValidationError:
        raise DamagedFileError.that(table.path(year), "has a row that is no finding") from None


def _by_file(findings: Iterable[Finding]) -> dict[tuple[str, int], list[Finding]]:
    files = defaultdict(list)
    for one in in_order(findings):
        files[one.turbine_id or "", one.start.year].append(one)
    return dict(files)


def _row(finding: Finding) -> dict[str, object]:
    hidden = {
        "_topic": finding.topic,
        "_plot": finding.plot.model_dump_json(),
        "_alerted": finding.alerted,
    }
    return finding.model_dump(exclude={"plot"}) | hidden
