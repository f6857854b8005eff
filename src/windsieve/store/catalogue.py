"""`windsieve.duckdb`: views over the Parquet files, so that readers never block a writer."""

from itertools import chain
from pathlib import Path

from windsieve import engine
from windsieve.digest import digest
from windsieve.schema.columns import FORMAT_VERSION, TABLES, schema
from windsieve.store import atomic, parquet

#: The users' tables that are kept as one file for each turbine and year.
PARTITIONED = tuple(name for name, one in TABLES.items() if one.time_column and not one.is_cache)
#: The views of `cleaned`, each after those that it reads.
DERIVED = ("events", "power_curves", "accounts", "daily", "monthly")
#: Matches no draft, and none of the `._` files that macOS leaves.
YEAR_FILES = "[0-9][0-9][0-9][0-9].parquet"
#: The file for rows that have no time.
NO_YEAR = "0000"


def files_table(store: Path) -> Path:
    return store / "files.parquet"


def is_current(store: Path, warehouse: Path) -> bool:
    """Whether the catalogue was built for this folder, with these views."""
    return warehouse.exists() and atomic.read_json(store / "catalogue.json") == _stamp(store)


def rebuild(store: Path, warehouse: Path) -> None:
    """Build the catalogue aside and rename it into place. The caller holds its lock."""
    if is_current(store, warehouse):
        return
    # A view over no file at all would fail, so each table has one with no rows.
    for table in PARTITIONED:
        _write_empty(store / "turbines" / "_empty" / table / f"{NO_YEAR}.parquet", table)
    if not files_table(store).exists():
        _write_empty(files_table(store), "files")
    stored = chain([files_table(store)], *(store.glob(_pattern(table)) for table in PARTITIONED))
    with engine.blaming_damage(stored), atomic.replacing(warehouse) as draft:
        engine.write_catalogue(draft, _views(store))
    atomic.write_json(store / "catalogue.json", _stamp(store))


def _stamp(store: Path) -> dict[str, str]:
    return {"views": digest(FORMAT_VERSION, _views(store))}


def _write_empty(path: Path, table: str) -> None:
    with atomic.replacing(path) as draft:
        parquet.write(draft, schema(table).empty_table())


def _pattern(table: str) -> str:
    return f"turbines/*/{table}/{YEAR_FILES}"


def _views(store: Path) -> dict[str, str]:
    # A migration leaves the files of `readings` alone, so theirs alone may differ in columns.
    sources = {
        table: engine.read_parquet(store, glob=f"/{_pattern(table)}", by_name=table == "readings")
        for table in PARTITIONED
    }
    sources["files"] = engine.read_parquet(files_table(store))
    views = {}
    for table, source in sources.items():
        shown = (name for name in schema(table).names if not name.startswith("_"))
        views[table] = f"SELECT {engine.column_list(shown)} FROM {source}"
    return views | {table: engine.sql(table) for table in DERIVED}
