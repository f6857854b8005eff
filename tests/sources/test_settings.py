"""The settings of a source, and its secrets."""

import re
import tomllib
from pathlib import Path

import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from tests.test_docs import blocks
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.sources.secrets import Secrets

DATABASE = {"name": "a", "database": "postgresql://me:hunter22@host/db", "query": "SELECT 1"}


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ([{"timezone": "UTC"}], "give one of path, database and url"),
        ([DATABASE | {"url": "s3://a"}], "give one of"),
        ([DATABASE | {"query": " "}], "give a query"),
        ([DATABASE | {"name": "../a"}], "give a name"),
        ([{"url": "s3://a"}], "give a name"),
        ([{"name": "a", "url": "exports/*.csv"}], "must begin with a protocol"),
        ([{"name": "a", "url": "s3://a", "look_back_days": 1}], "for a source with a database"),
        ([DATABASE, DATABASE | {"name": "A"}], "two are named 'a'"),
    ],
)
def test_a_wrong_source_is_refused(sources, words):
    with pytest.raises(InputError, match=re.escape(words)) as refusal:
        FleetSettings.parse({"sources": sources})
    assert "hunter22" not in str(refusal.value)


def test_a_fetched_file_is_read_by_its_own_source():
    sources = [{"path": "*.parquet", "decimal": ","}, DATABASE | {"timezone": "CET"}]
    settings = FleetSettings.parse({"sources": sources})
    fetched, dropped = Path("inbox/fetched/a/000001/a.parquet"), Path("inbox/a/a.parquet")
    assert settings.read_options(fetched).given() == {"timezone": "CET"}
    assert settings.read_options(dropped).given() == {"decimal": ","}
    assert "hunter22" not in repr(settings)


@given(st.text(st.characters(codec="utf-8", categories=["L", "N", "P", "S"]), min_size=8))
def test_any_password_reaches_the_driver_and_no_message(password):
    secrets = Secrets(lambda _: password)
    url = secrets.url("postgresql://me:${prefect:a}@host/db?sslpassword=${prefect:a}")
    parsed = sa.make_url(url)
    assert (parsed.password, parsed.host, parsed.query) == (
        password,
        "host",
        {"sslpassword": password},
    )
    assert secrets.masked(f"| {password} |") == "| ${prefect:a} |"
    assert "sslpassword" not in secrets.masked(url)


def test_written_secrets_and_those_in_a_whole_url_are_masked(monkeypatch):
    monkeypatch.setenv("WHOLE", "postgresql://me:hunter%2F22@host/db")
    secrets = Secrets(None)
    assert sa.make_url(secrets.url("${WHOLE}")).password == "hunter/22"
    secrets.options({"region": "north", "headers": {"Authorization": "hunter33"}})
    assert secrets.masked("hunter/22 or hunter33 in north") == "*** or *** in north"


def test_the_manual_s_examples_load():
    for block in blocks("sources.md", "toml"):
        assert FleetSettings.parse(tomllib.loads(block)).fetched_sources()
