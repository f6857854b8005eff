"""`windsieve.duckdb`: views over the Parquet files, so that readers never block a writer."""

from itertools import chain
from pathlib import Path

from windsieve import engine
from windsieve.digest import digest
from windsieve.schema.columns import schema
from windsieve.store import atomic, parquet

#: The tables that are kept as one file for each turbine and year.
PARTITIONED = ("readings", "cleaned", "status_log", "quality", "runs")
#: The views of `cleaned`, each after those that it reads.
DERIVED = ("events", "power_curves", "accounts", "daily", "monthly")
#: Matches no draft, and none of the `._` files that macOS leaves.
YEAR_FILES = "[0-9][0-9][0-9][0-9].parquet"
#: The file for rows that have no time.
NO_YEAR = "0000"


def empty_file(store: Path, table: str) -> Path:
    """A file with the table's columns and no rows: a view over no file at all would fail."""
    return store / "turbines" / "_empty" / table / f"{NO_YEAR}.parquet"


def files_table(store: Path) -> Path:
    return store / "files.parquet"


def is_current(store: Path, warehouse: Path) -> bool:
    """Whether the catalogue was built for this folder, with these views."""
    return warehouse.exists() and atomic.read_json(store / "catalogue.json") == _stamp(store)


def rebuild(store: Path, warehouse: Path) -> None:
    """Build the catalogue aside and rename it into place. The caller holds its lock."""
    if is_current(store, warehouse):
        return
    empties = {table: empty_file(store, table) for table in PARTITIONED}
    for table, path in (empties | {"files": files_table(store)}).items():
        if not path.exists():
            with atomic.replacing(path) as draft:
                parquet.write(draft, schema(table).empty_table())
    stored = chain([files_table(store)], store.glob(f"turbines/*/*/{YEAR_FILES}"))
    with engine.blaming_damage(stored), atomic.replacing(warehouse) as draft:
        engine.write_catalogue(draft, _views(store))
    atomic.write_json(store / "catalogue.json", _stamp(store))


def _stamp(store: Path) -> dict[str, str]:
    return {"views": digest(_views(store))}


def _views(store: Path) -> dict[str, str]:
    views = {
        table: engine.scan(store, glob=f"/turbines/*/{table}/{YEAR_FILES}") for table in PARTITIONED
    }
    views["files"] = engine.scan(files_table(store))
    for table in ("cleaned", "files"):
        views[table] = f"WITH stored AS ({views[table]})\n{engine.sql('public_columns')}"
    return views | {table: engine.sql(table) for table in DERIVED}
