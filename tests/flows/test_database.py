"""Prefect's SQLite file. The drills start real servers on what is prepared here."""

import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
from prefect.settings import PREFECT_API_URL, temporary_settings
from sqlalchemy import make_url

from tests.workspaces import cli, new_workspace
from windsieve.cli.console import printing_warnings
from windsieve.deployments import database

URL = "PREFECT_SERVER_DATABASE_CONNECTION_URL"


@pytest.fixture
def path(tmp_path):
    home = tmp_path / "prefect"
    database.prepare(home)
    with closing(sqlite3.connect(home / "prefect.db")) as connection, connection:
        connection.execute("CREATE TABLE alembic_version (version_num)")
        connection.executemany("INSERT INTO alembic_version VALUES (?)", [["x" * 99]] * 999)
    database.note_migrated(home)
    return home / "prefect.db"


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[:50],
        lambda whole: whole[:44] + b"\xff" * 4 + whole[48:],
        lambda whole: whole.replace(b"CREATE TABLE", b"CREATE \xff\xff\xff\xff\xff"),
        lambda whole: whole[: len(whole) // 2],
        lambda whole: b"not a database" * 999,
        lambda whole: whole[:20_000] + bytes(20_000) + whole[40_000:],
    ],
)
def test_a_damaged_database_is_set_aside_and_named(tmp_path, path, damage, capsys):
    path.write_bytes(damaged := damage(path.read_bytes()))
    with printing_warnings():
        database.prepare(path.parent)
    [kept] = tmp_path.glob("damaged/*/prefect/prefect.db")
    assert kept.read_bytes() == damaged
    assert list(path.parent.iterdir()) == []
    warning = capsys.readouterr().err
    assert f"{path} is damaged" in warning
    assert str(kept.parent) in warning


def test_a_sound_database_stays(path):
    whole = path.read_bytes()
    database.prepare(path.parent)
    assert path.read_bytes() == whole


def test_a_database_that_was_deleted_begins_anew(path):
    path.unlink()
    database.prepare(path.parent)
    assert list(path.parent.iterdir()) == []


@pytest.mark.parametrize("name", ["farm?2024", "farm#1", "50%25 a b", "风场一"])
def test_the_url_leads_into_the_workspace_whatever_its_name(tmp_path, name):
    url = make_url(database.prepare(tmp_path / name)[URL])
    assert (url.database, url.query) == (str(tmp_path / name / "prefect.db"), {})


def test_a_database_that_the_user_has_set_is_left_to_them(path):
    with temporary_settings({"server.database.connection_url": "sqlite+aiosqlite:///mine.db"}):
        assert URL not in database.prepare(path.parent)


def test_a_nearly_full_disk_is_named_before_a_server_starts(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=300_000))
    with temporary_settings({PREFECT_API_URL: ""}):
        result = cli("nightly", "-w", new_workspace(tmp_path).root)
    assert result.exit_code == 1
    assert "No space left" in result.stderr
    assert "has 0.3 MB free" in result.stderr
