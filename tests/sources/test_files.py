"""Buckets and servers: S3 on moto's server, a web server, and a folder."""

import os
import sys
import threading
import uuid
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.operations.processes import free_port
from tests.sources.tables import everything_in, fetch, fetched_rows, readings, with_source
from tests.workspaces import cli, edit_settings, new_workspace, one, save, sql
from windsieve.readers.formats.paths import is_ignored
from windsieve.sources.files import _local_name

SECRET = "s3cret/of+the:bucket"


def export(start="2024-01-01", days=1):
    return readings(start, days, ["T1"]).drop(columns="turbine")


def fetching(folder, url, **more):
    return with_source(new_workspace(folder / "farm"), name="vendor", url=url, **more)


@pytest.fixture(scope="module")
def moto():
    pytest.importorskip("s3fs")
    server = pytest.importorskip("moto.server").ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def bucket(moto, monkeypatch):
    import s3fs

    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("BUCKET_SECRET", SECRET)
    options = {"key": "testing", "secret": "${BUCKET_SECRET}", "endpoint_url": moto}
    system, name = s3fs.S3FileSystem(**options), uuid.uuid4().hex
    system.mkdir(name)

    def put(key, rows):
        system.call_s3("put_object", Bucket=name, Key=key, Body=rows.to_csv(index=False))

    return SimpleNamespace(url=f"s3://{name}", options=options, put=put)


@pytest.fixture
def web(tmp_path):
    pytest.importorskip("aiohttp")
    site = SimpleNamespace(folder=tmp_path / "site", downloads=[], cut=False)

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=site.folder)

        def copyfile(self, source, target):
            is_export = ".csv" in self.path
            site.downloads += [self.path] * is_export
            target.write(source.read(400 if site.cut and is_export else -1))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield site
        server.shutdown()


def test_a_bucket_s_new_and_changed_files_are_fetched_and_their_folders_name_turbines(
    bucket, tmp_path
):
    for key in ("WT01/data.csv", "WT02/data.csv", "WT03/data.csv.part", "notes.txt"):
        bucket.put(f"exports/{key}", export())
    url = f"{bucket.url}/exports/**/*.csv*"
    workspace = fetching(tmp_path, url, storage_options=bucket.options, timezone="Asia/Tokyo")
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [48, 0]
    assert workspace.turbines() == ["WT01", "WT02"]
    assert str(one(workspace, "SELECT min(timestamp)::TIMESTAMP FROM readings")).endswith(
        "15:00:00"
    )
    bucket.put("exports/WT02/data.csv", export(days=2))
    assert fetched_rows(workspace) == 48
    assert one(workspace, "SELECT count(*) FROM readings") == 72
    assert not list(workspace.inbox.iterdir())
    assert SECRET.encode() not in everything_in(workspace.root)


def test_an_empty_folder_of_a_bucket_is_no_failure_but_a_missing_bucket_is(bucket, tmp_path):
    workspace = fetching(tmp_path, f"{bucket.url}/exports/*.csv", storage_options=bucket.options)
    assert fetched_rows(workspace) == 0
    workspace = edit_settings(workspace, bucket.url, "s3://no-such-bucket")
    assert "was not found" in fetch(workspace).unfetched["vendor"]


@given(st.text() | st.sampled_from(["..", ".", "", "C:", "..\\..", "a.tmp", "é" * 300, "~$a"]))
def test_a_remote_name_is_one_name_that_the_inbox_sees(name):
    local = _local_name(name)
    assert local.strip(". ")
    assert not set(local) & set("/\\:\0")
    assert not is_ignored(local)
    assert len(os.fsencode(local)) <= 255


def test_a_folder_s_files_keep_their_names_and_a_forgotten_one_stays_out(tmp_path):
    save(export(), tmp_path / ".share" / "WT07_2024-01-01.csv")
    url = f"file://{tmp_path}/.share/../.share"
    workspace = fetching(tmp_path, url, turbine_pattern="^(WT[0-9]+)_")
    assert (fetched_rows(workspace), workspace.turbines()) == (24, ["WT07"])
    assert one(workspace, "SELECT path FROM files").startswith("inbox/fetched/vendor/")
    assert cli("forget", "WT07_2024-01-01.csv", "-w", workspace.root).exit_code == 0
    next(workspace.store.glob("sources/*/files.json")).write_text("half")
    assert fetched_rows(workspace) == 0


def test_a_refused_file_waits_and_is_kept_if_its_source_overwrites_it(tmp_path):
    path = save(export(), tmp_path / "share" / "WT07.csv")
    workspace = fetching(tmp_path, f"file://{path}", power_col="watts")
    first = path.read_bytes()
    assert fetch(workspace).refused
    save(export("2024-01-02", days=2), path)
    assert fetch(workspace).refused
    assert next(workspace.store.glob("damaged/*/WT07.csv")).read_bytes() == first
    path.write_bytes(path.read_bytes())
    assert fetched_rows(edit_settings(workspace, '"watts"', '"power"')) == 48


def test_a_web_server_s_files_are_downloaded_once_and_never_in_part(web, tmp_path):
    save(export(), web.folder / "exports" / "WT01.csv")
    workspace, web.cut = fetching(tmp_path, f"{web.url}/exports/*.csv"), True
    assert "cannot be reached" in fetch(workspace).unfetched["vendor"]
    assert sql(workspace, "FROM files").empty
    web.cut, web.downloads = False, []
    assert [fetched_rows(workspace), fetched_rows(workspace)] == [24, 0]
    assert web.downloads == ["/exports/WT01.csv"]


@pytest.mark.parametrize("name", ["WT01.csv", "gone.csv"])
def test_secrets_in_a_web_address_are_kept_nowhere(web, tmp_path, monkeypatch, name):
    monkeypatch.setenv("SHARE", "hunter44")
    save(export(), web.folder / "hunter44" / "WT01.csv")
    url = f"{web.url}/${{SHARE}}/{name}?t=hunter33".replace("//", "//me:hunter22@")
    workspace = fetching(tmp_path, url)
    result = cli("ingest", "-w", workspace.root)
    assert ("was not found" in result.output) == (name == "gone.csv") == bool(result.exit_code)
    assert b"hunter" not in everything_in(workspace.root) + result.output.encode()
    assert "hunter" not in sql(workspace, "FROM files").to_csv()


@pytest.mark.parametrize("path", ["*.csv", "WT01.csv"])
def test_a_web_server_that_is_down_is_not_taken_for_an_empty_one(tmp_path, path):
    pytest.importorskip("aiohttp")
    workspace = fetching(tmp_path, f"http://127.0.0.1:{free_port()}/exports/{path}")
    assert "cannot be reached" in fetch(workspace).unfetched["vendor"]


def test_a_missing_driver_is_named(tmp_path, monkeypatch):
    from fsspec.registry import _registry

    monkeypatch.setitem(sys.modules, "s3fs", None)
    monkeypatch.delitem(_registry, "s3", raising=False)
    workspace = fetching(tmp_path, "s3://bucket/*.csv")
    assert "pip install 'windsieve[s3]'" in fetch(workspace).unfetched["vendor"]


def test_a_whole_address_from_the_environment_keeps_its_folders_secret(web, tmp_path, monkeypatch):
    save(export(), web.folder / "hunter44" / "WT01.csv")
    monkeypatch.setenv("ADDRESS", f"{web.url}/hunter44/WT01.csv")
    workspace = fetching(tmp_path, "${ADDRESS}")
    assert fetch(workspace).taken
    assert b"hunter" not in everything_in(workspace.root)
