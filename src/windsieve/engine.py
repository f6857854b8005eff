"""DuckDB: runs the files in `sql/` on frames and Parquet files. No other module imports it."""

import errno
import re
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

import duckdb
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionDtype

from windsieve.errors import DamagedFileError, InputError
from windsieve.schema.columns import LOGGED_STOPS
from windsieve.schema.text import TEXT
from windsieve.wording import counted

_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
#: Cursors ignore a plain SET. The cache would serve a file's old bytes after its rename.
_SETTINGS = "SET GLOBAL TimeZone = 'UTC'; SET GLOBAL enable_external_file_cache = false"
_READ_ATTEMPTS = 4
#: DuckDB makes several statements of a PIVOT.
_QUERIES = (duckdb.StatementType.SELECT, duckdb.StatementType.MULTI)
#: What is wrong with a query itself, so that it is not tried again.
_MISTAKES = (
    duckdb.ParserException,
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.DataError,
)
#: DuckDB passes on the system's words, which differ on Windows, but not its errno.
_DISK_FULL = "No space left|not enough space on the disk"


@dataclass(frozen=True)
class Parquet:
    """Parquet files, to be read as one table. There may be none."""

    paths: Sequence[Path]
    schema: pa.Schema
    """The table's columns. One that a file lacks is empty there."""
    within: tuple[str, datetime, datetime] | None = None
    """A time column, its first value, and the value before which it ends."""

    def _query(self, empty_table: str) -> str:
        rows = f"FROM {empty_table}"
        if self.paths:
            rows += f" UNION ALL BY NAME FROM {read_parquet(*self.paths, by_name=True)}"
        query = f"SELECT {column_list(self.schema.names)} FROM ({rows})"
        if not self.within:
            return query
        column, start, end = self.within
        return f"""{query} WHERE "{column}" >= '{start}' AND "{column}" < '{end}'"""


@dataclass(frozen=True)
class View:
    """The result of another SQL file, which may read the tables given before it."""

    name: str


Relation: TypeAlias = pd.DataFrame | pa.Table | Parquet | View
Parameters = Mapping[str, Any]


def query(name: str, parameters: Parameters | None = None, /, **tables: Relation) -> pd.DataFrame:
    """Run `sql/<name>.sql`, in which each of `tables` goes by its keyword. NaN is NULL there."""
    return to_frame(query_arrow(name, parameters, **tables))


def query_arrow(name: str, parameters: Parameters | None = None, /, **tables: Relation) -> pa.Table:
    """Like `query`, for a result that pandas need not see."""
    paths = [path for one in tables.values() if isinstance(one, Parquet) for path in one.paths]

    def attempt() -> pa.Table:
        with _cursor(tables) as cursor:
            return cursor.sql(_with_views(name, tables), params=parameters).to_arrow_table()

    return _reading(paths, attempt) if paths else attempt()


def _with_views(name: str, tables: Mapping[str, Relation]) -> str:
    """As one statement, since each view of a stack would be bound again with all under it."""
    views = [f"{key} AS ({sql(one.name)})" for key, one in tables.items() if isinstance(one, View)]
    return f"WITH {', '.join(views)} FROM ({sql(name)})" if views else sql(name)


def users_query(
    database: Path, text: str, parameters: Sequence[Any] | Parameters | None, files: Iterable[Path]
) -> pd.DataFrame:
    """Run a user's query on a catalogue, whose views read `files`."""

    def attempt() -> pa.Table:
        with _copy_of(database) as connection:
            connection.execute(f"{_SETTINGS}; SET enable_progress_bar = false")
            try:
                _check_query(connection.extract_statements(text), parameters or ())
                return connection.sql(text, params=parameters).to_arrow_table()
            except _MISTAKES as error:
                raise InputError(str(error)) from None

    try:
        table = _reading(files, attempt)
    except duckdb.Error as error:
        raise InputError(str(error)) from None
    # The sum of whole numbers is a decimal, which pandas would hold as objects.
    columns = [
        one.cast(pa.float64()) if pa.types.is_decimal(one.type) else one for one in table.columns
    ]
    return to_frame(pa.table(columns, names=table.column_names))


def _check_query(statements: Sequence[duckdb.Statement], given: Sequence[Any] | Parameters) -> None:
    if len(statements) != 1 or statements[0].type not in _QUERIES:
        raise InputError("sql takes one query, such as SELECT, and changes nothing.")
    wanted = statements[0].named_parameters
    if isinstance(given, str) or not isinstance(given, Sized) or len(given) != len(wanted):
        raise InputError(
            f"the query has {counted(len(wanted), 'parameter')}. Give a list with "
            "a value for each ?, or a dict with one for each $name."
        )


def _reading(paths: Iterable[Path], attempt: Callable[[], pa.Table]) -> pa.Table:
    """A file that is replaced while it is read fails the query, and is whole at the next try."""
    with blaming_damage(paths):
        for _ in range(_READ_ATTEMPTS - 1):
            with suppress(duckdb.Error, OSError):
                return attempt()
            time.sleep(0.1)
        return attempt()


def query_arrays(name: str, parameters: Parameters, readings: pa.Table) -> dict[str, NDArray[Any]]:
    """Run a stage's SQL, whose columns are numbers and truth values that are never NULL.

    Parameters that it does not name are passed over.
    """
    with _cursor({"readings": readings}) as cursor:
        [statement] = cursor.extract_statements(sql(name))
        used = {key: parameters[key] for key in statement.named_parameters}
        arrays: dict[str, Any] = cursor.execute(statement, used).fetchnumpy()
    return arrays


def catalogue(
    views: Mapping[str, str], tables: Mapping[str, pa.Table], base: bytes | None = None
) -> bytes:
    """A database that every DuckDB since 1.0 opens: `base`, with these views and small tables."""
    # It is built in a folder of its own, since DuckDB cannot write to one with a `?` in its name.
    with TemporaryDirectory() as folder:
        built = Path(folder, "windsieve.duckdb")
        if base:
            built.write_bytes(base)
        with _disk_errors(), duckdb.connect(config=_CONFIG) as connection:
            connection.execute(
                f"ATTACH {_literal(str(built))} AS windsieve (STORAGE_VERSION 'v1.0.0')"
            )
            connection.execute("USE windsieve")
            for name, table in tables.items():
                connection.register("given", table)
                connection.execute(f"CREATE OR REPLACE TABLE {name} AS FROM given")
            for name, definition in views.items():
                connection.execute(f"CREATE OR REPLACE VIEW {name} AS {definition}")
        return built.read_bytes()


def catalogue_views(path: Path) -> set[str]:
    """The views in a database file."""
    try:
        with _copy_of(path) as connection:
            found = connection.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal")
            return {name for (name,) in found.fetchall()}
    except duckdb.Error as error:
        raise DamagedFileError.of(path, ValueError("DuckDB cannot open it")) from error


@contextmanager
def _copy_of(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A client may have the file itself locked, and a run may want to replace it."""
    with TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder, "windsieve.duckdb"))
        try:
            connection = duckdb.connect(copy, read_only=True, config=_CONFIG)
        except duckdb.Error as error:
            raise DamagedFileError.of(path, ValueError("DuckDB cannot open it")) from error
        with connection:
            yield connection


def read_parquet(
    *paths: Path, globs: Sequence[str] = ("",), by_name: bool = False, named: bool = False
) -> str:
    """SQL for the Parquet files at `paths`, or those that `globs` find under them.

    With `by_name` their columns may differ, at the cost of opening every file first. With
    `named`, each row has its `filename`.
    """
    escaped = (
        re.sub(r"([*?\[])", r"[\1]", path.as_posix()) + glob for path in paths for glob in globs
    )
    files = ", ".join(map(_literal, escaped))
    options = f"hive_partitioning = false, union_by_name = {by_name}, filename = {named}"
    return f"read_parquet([{files}], {options})"


def column_list(names: Iterable[str]) -> str:
    """SQL for some of windsieve's own columns."""
    return ", ".join(f'"{name}"' for name in names)


@contextmanager
def blaming_damage(paths: Iterable[Path]) -> Iterator[None]:
    """If reading these Parquet files fails because one is damaged, say which."""
    try:
        yield
    except (duckdb.Error, pa.ArrowException, OSError, UnicodeDecodeError):
        import pyarrow.parquet as pq

        for path in paths:
            try:
                with path.open("rb") as file:
                    pq.ParquetFile(file, page_checksum_verification=True).read()
            except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
                if getattr(error, "errno", None) is None:  # not the disk's fault
                    raise DamagedFileError.of(path, error) from None
        raise


def use_threads(count: int) -> None:
    """Limit the threads of this process's queries. By default there is one for each core."""
    _database().execute(f"SET GLOBAL threads = {count:d}")


@cache
def sql(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return resources.files("windsieve.sql").joinpath(f"{name}.sql").read_text(encoding="utf-8")


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Convert to pandas. Maps and logged stops stay in Arrow, where they are compact."""
    frame: pd.DataFrame = table.to_pandas(types_mapper=_pandas_type, ignore_metadata=True)
    return frame


def _pandas_type(kind: pa.DataType) -> ExtensionDtype | None:
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return TEXT
    is_compact = pa.types.is_map(kind) or kind == LOGGED_STOPS
    return pd.ArrowDtype(kind) if is_compact else None


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    """Convert from pandas, with NaN as null."""
    return pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)


@cache
def _database() -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(config=_CONFIG)
    connection.execute(_SETTINGS)
    return connection


@contextmanager
def _cursor(tables: Mapping[str, Relation]) -> Iterator[duckdb.DuckDBPyConnection]:
    with _disk_errors(), _database().cursor() as cursor:
        cursor.execute("SET enable_progress_bar = false")
        for name, table in tables.items():
            if isinstance(table, Parquet):
                cursor.register(f"empty_{name}", table.schema.empty_table())
                cursor.execute(f"CREATE TEMP VIEW {name} AS {table._query(f'empty_{name}')}")
            elif not isinstance(table, View):
                cursor.register(name, to_arrow(table) if isinstance(table, pd.DataFrame) else table)
        yield cursor


@contextmanager
def _disk_errors() -> Iterator[None]:
    """Report a failing disk as Python does, so that callers need not know DuckDB's errors."""
    try:
        yield
    except duckdb.Error as error:
        if re.search(_DISK_FULL, str(error)):
            raise OSError(errno.ENOSPC, "No space left on device") from error
        if isinstance(error, duckdb.IOException):
            raise OSError(errno.EIO, str(error)) from error
        raise


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
