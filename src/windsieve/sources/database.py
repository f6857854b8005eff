"""Runs a source's query through SQLAlchemy, and hands on its rows in batches. It never commits."""

import re
from collections import Counter
from collections.abc import Generator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, NoSuchModuleError, StatementError

from windsieve.sources.errors import SourceDownError, SourceError, missing_driver

#: A batch holds about this many values, each of them a Python object.
BATCH_CELLS = 250_000
#: Without these a dead peer would hold up the night for hours. The URL may set others.
_LIBPQ = {"connect_timeout": "10", "keepalives_idle": "60", "keepalives_interval": "10"}
_TIMEOUTS = {
    "psycopg": _LIBPQ,
    "psycopg2": _LIBPQ,
    "pymysql": {"connect_timeout": "10"},
    "mysqldb": {"connect_timeout": "10"},
}
#: Other databases have only the rollback.
_PREAMBLES = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL lock_timeout = '60s'"),
    "sqlite": ("PRAGMA query_only = ON",),
}
#: A refusal to connect has no code that all drivers share.
_REFUSED = re.compile("password|authentication|does not exist|denied|pg_hba|login failed", re.I)
_QUOTED_OR_SINCE = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?<!:)(:since)\b""", re.S)


def takes_since(query: str) -> bool:
    return any(found[1] for found in _QUOTED_OR_SINCE.finditer(query))


def query_batches(
    address: str, query: str, since: datetime, folder: Path
) -> Generator[tuple[list[str], Sequence[Sequence[Any]]]]:
    """The columns' names with each batch of rows. A SQLite file is looked for from `folder`."""
    engine = _engine(address, folder)
    # SQLite compares times as text. With a space, this sorts before either form of ISO 8601.
    value = f"{since:%Y-%m-%d %H:%M:%S}" if engine.name == "sqlite" else since
    try:
        with _connect(engine) as connection:
            for statement in _PREAMBLES.get(engine.name, ()):
                connection.exec_driver_sql(statement)
            streaming = connection.execution_options(stream_results=True)
            with streaming.execute(_statement(query), {"since": value}) as result:
                if not result.returns_rows:
                    raise SourceError("its query gives no table. It must be a SELECT.")
                names = _distinct(list(result.keys()))
                while rows := result.fetchmany(max(BATCH_CELLS // len(names), 1)):
                    yield names, rows
    except StatementError as error:
        words = _words(error)
        if _is_passing(error, engine.name):
            raise SourceDownError(f"its query was cut short: {words}") from None
        raise SourceError(f"its query failed: {words}") from None


def _engine(address: str, folder: Path) -> sa.Engine:
    try:
        url = sa.make_url(address)
        driver = url.get_driver_name()
    except NoSuchModuleError:
        raise SourceError(
            f"SQLAlchemy knows no {address.partition('://')[0]}://. Begin `database` with "
            "postgresql+psycopg:// or sqlite:///, or install that dialect."
        ) from None
    except (ArgumentError, ValueError):
        raise SourceError(
            "`database` is not a URL such as postgresql+psycopg://user:${PASSWORD}@host/name."
        ) from None
    if "@" in (url.host or ""):
        raise SourceError("its password has an @. Write that as %40, or give it as ${NAME}.")
    if url.get_backend_name() == "sqlite" and "uri" not in url.query:
        if not (file := folder / (url.database or "")).is_file():  # or SQLite would make it
            raise SourceDownError(f"there is no file {file}.")
        url = url.set(database=str(file))
    url = url.set(query={**_TIMEOUTS.get(driver, {}), **url.query})
    try:
        return sa.create_engine(url, poolclass=sa.NullPool)
    except ImportError as error:
        raise missing_driver(error, "postgres" if driver == "psycopg" else None, driver) from None


def _connect(engine: sa.Engine) -> sa.Connection:
    try:
        return engine.connect()
    except DBAPIError as error:
        if _REFUSED.search(words := _words(error)):
            raise SourceError(f"the database refused the login: {words}") from None
        raise SourceDownError(f"the database cannot be reached: {words}") from None


def _statement(query: str) -> sa.TextClause:
    """SQLAlchemy would take a colon in quotes for a parameter, and miss that of `:since::date`."""
    return sa.text(
        _QUOTED_OR_SINCE.sub(
            lambda found: ":since " if found[1] else found[0].replace(":", r"\:"), query
        )
    )


def _distinct(names: list[str]) -> list[str]:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise SourceError(f'its query gives {count} columns named "{name}". Rename them with AS.')
    return names


def _is_passing(error: StatementError, dialect: str) -> bool:
    if dialect == "sqlite":  # which calls a wrong query operational too
        return "locked" in str(error.orig)
    lost = isinstance(error, DBAPIError) and error.connection_invalidated
    return lost or isinstance(error, sa.exc.OperationalError)


def _words(error: StatementError) -> str:
    """The driver's first line. The others repeat the query."""
    return str(error.orig).strip().partition("\n")[0].rstrip(".") + "."
