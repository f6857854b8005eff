"""`windsieve.duckdb`: views over the Parquet files, so that readers never block a writer."""

from functools import cache
from pathlib import Path

from windsieve import derived, engine
from windsieve.digest import digest
from windsieve.errors import DamagedFileError
from windsieve.schema.columns import FORMAT_VERSION, TABLES, schema
from windsieve.schema.terms import NO_TERMS, Terms, terms_id
from windsieve.store import atomic, parquet

#: The users' tables that are kept as one file for each turbine and year.
PARTITIONED = tuple(name for name, one in TABLES.items() if one.time_column and not one.is_cache)
#: Matches no draft, and none of the `._` files that macOS leaves.
YEAR_FILES = "[0-9][0-9][0-9][0-9].parquet"
#: The file for rows that have no time.
NO_YEAR = "0000"


def files_table(store: Path) -> Path:
    return store / "files.parquet"


def sealed_files(store: Path) -> list[Path]:
    """The earlier parts of the `files` table, the oldest first."""
    return sorted(store.glob("files-[0-9]*.parquet"))


def is_current(store: Path, warehouse: Path, terms: Terms) -> bool:
    """Whether the catalogue was built for this folder, with these terms, and is still whole."""
    stamp = atomic.read_cache(stamp_file(store)) or {}
    if stamp.get("views") != _views_id(_views(store), terms):
        return False
    sizes = stamp.get("sizes", {})
    return bool(sizes) and all(
        path.exists() and path.stat().st_size >= sizes.get(name, 1)
        for name, path in own_files(store, warehouse).items()
    )


def stamp_file(store: Path) -> Path:
    return store / "catalogue.json"


def own_files(store: Path, warehouse: Path) -> dict[str, Path]:
    """The database, and each table's file with no rows."""
    return {"database": warehouse} | {table: store / _empty_file(table) for table in PARTITIONED}


def holds_data(store: Path) -> bool:
    """Whether any file has ever been taken in."""
    return any(store.glob("originals/*")) or any(store.glob("turbines/[!_]*/readings/*"))


def rebuild(store: Path, warehouse: Path, terms: Terms) -> None:
    """Build the catalogue aside and rename it into place. The caller holds its lock."""
    if is_current(store, warehouse, terms):
        return
    # A view over no file at all would fail, so each table has one with no rows.
    for table in PARTITIONED:
        _write_empty(store / _empty_file(table), table)
    if not files_table(store).exists():
        if holds_data(store):
            raise DamagedFileError.that(files_table(store), "is missing")
        _write_empty(files_table(store), "files")
    # Matching by name opens every file, so one damaged file would stop every turbine. A catalogue
    # that does without it is not current, and is built again once the file is mended.
    views = _views(store, by_name=all(map(_opens, store.glob(_pattern("readings")))))
    parts = [*sealed_files(store), files_table(store)]
    with engine.blaming_damage(parts), atomic.replacing(warehouse) as draft:
        draft.write_bytes(engine.catalogue(views, terms, _derived_views()))
    sizes = {name: path.stat().st_size for name, path in own_files(store, warehouse).items()}
    atomic.write_json(stamp_file(store), {"views": _views_id(views, terms), "sizes": sizes})


def _opens(path: Path) -> bool:
    try:
        with parquet.opened(path):
            return True
    except DamagedFileError:
        return False


def _views_id(views: dict[str, str], terms: Terms) -> str:
    return digest(FORMAT_VERSION, views, list(map(engine.sql, derived.VIEWS)), terms_id(terms))


def _write_empty(path: Path, table: str) -> None:
    with atomic.replacing(path) as draft:
        parquet.write(draft, schema(table).empty_table())


def _pattern(table: str) -> str:
    return f"turbines/*/{table}/{YEAR_FILES}"


def _empty_file(table: str) -> str:
    return f"turbines/_empty/{table}/{NO_YEAR}.parquet"


def _views(store: Path, by_name: bool = True) -> dict[str, str]:
    # A view takes its columns from its first file. A migration leaves the files of `readings`
    # alone, so theirs may differ, and are matched by name.
    sources = {
        table: engine.read_parquet(
            store,
            globs=[f"/{_empty_file(table)}", f"/{_pattern(table)}"],
            by_name=by_name and table == "readings",
        )
        for table in PARTITIONED
    }
    sources["files"] = (
        f"{engine.read_parquet(store, globs=['/files*.parquet'], named=True)} QUALIFY "
        "row_number() OVER (PARTITION BY file_id ORDER BY filename DESC) = 1 ORDER BY file_id"
    )
    rows = f"FROM {sources.pop('cleaned')}"
    views = {"history": rows, "cleaned_rows": rows}
    for table, source in sources.items():
        shown = (name for name in schema(table).names if not name.startswith("_"))
        views[table] = f"SELECT {engine.column_list(shown)} FROM {source}"
    return views


@cache
def _derived_views() -> bytes:
    """A catalogue of no rows. Its views are slow to create, and the same in every workspace."""
    views = dict.fromkeys(("history", "cleaned_rows"), "FROM no_rows")
    views |= {name: engine.sql(name) for name in derived.VIEWS}
    return engine.catalogue(views, {"no_rows": schema("cleaned").empty_table(), **NO_TERMS})
