"""The SQLite file of a server that windsieve starts. It holds no readings, only Prefect's state."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from prefect.settings import get_current_settings
from sqlalchemy import URL

from windsieve.progress import listener
from windsieve.store.set_aside import set_aside

_FILE = "prefect.db"
#: A new database and its journal take about half of this.
_NEEDED_BYTES = 10_000_000
#: The primary codes for a file that SQLite cannot make sense of.
_DAMAGE = {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR}


def prepare(home: Path) -> dict[str, str]:
    """Make `home` fit for a server to start in. Returns the settings that lead it there."""
    settings = {"PREFECT_HOME": str(home), "PREFECT_SERVER_DATABASE_TIMEOUT": "60"}
    path, migrated = home / _FILE, (home / "migrated").exists()
    if not {"connection_url", "driver"} & get_current_settings().server.database.model_fields_set:
        # Prefect puts the path into a URL as it is, where a `?` would end it.
        url = URL.create("sqlite+aiosqlite", database=str(path))
        settings["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = url.render_as_string()
        unfinished = "its set-up was not finished" if path.exists() else None
        if why := _damage(home) if migrated else unfinished:
            listener().warn(
                f"Warning: {path} is damaged ({why}), and was moved to "
                f"{set_aside(home.parent, home)}. No readings are lost. Prefect starts a new "
                "history of runs: make any blocks and automations again in its UI."
            )
        migrated = migrated and path.exists()
    if not migrated:  # a database whose first migration was cut short never opens again
        shutil.rmtree(home, ignore_errors=True)
    home.mkdir(parents=True, exist_ok=True)
    return settings


def note_migrated(home: Path) -> None:
    (home / "migrated").touch()


def _damage(home: Path) -> str | None:
    """What is wrong with the file. One that is only locked, or on a full disk, is sound."""
    if not (home / _FILE).exists():
        return None
    try:
        with closing(sqlite3.connect(home / _FILE)) as database:
            if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                return "it fails SQLite's check"
            if not database.execute("PRAGMA table_info(alembic_version)").fetchall():
                return "it is empty"
    except UnicodeDecodeError:  # SQLite's complaint quotes the damaged bytes
        return "its schema is malformed"
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF in _DAMAGE:
            return str(error)
    return None


def lack_of_space(home: Path) -> str | None:
    """What to say if the disk is too full for the database."""
    if (free := shutil.disk_usage(home).free) >= _NEEDED_BYTES:
        return None
    return (
        f"No space left for Prefect's database: the disk of {home} has {free / 1e6:.1f} MB free. "
        "Make room, and run again."
    )
