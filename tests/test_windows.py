"""What Windows does differently, as far as it can be played here."""

import ntpath
import os
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.workspaces import filled, ingest, new_workspace, save, scada
from windsieve import shell
from windsieve.cli import runs
from windsieve.errors import InputError
from windsieve.export import writers
from windsieve.runs import references
from windsieve.store import atomic, ledger

WINDOWS = SimpleNamespace(platform="win32")
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
NAME = "Łebcz 1"
#: Runs several commands for the price of one start.
COMMANDS = """
import warnings
from windsieve.cli import main
warnings.filterwarnings("error", category=EncodingWarning, module="windsieve")
for words in (
    "ingest more.csv",
    "status",
    "export cleaned --format flasc --out flasc.csv",
    "report",
    "statement --month 2023-11 --out statement.html",
    "clean more.csv --out clean.csv",
):
    try:
        main(words.split())
    except SystemExit as end:
        print("ended", end.code)
"""


@pytest.mark.parametrize(
    "console",
    [
        {"PYTHONIOENCODING": "cp1252"},
        pytest.param(ASCII, marks=pytest.mark.drill),
    ],
    ids=["cp1252", "ascii"],
)
def test_a_name_that_the_console_lacks_is_escaped_there_and_whole_in_files(tmp_path, console):
    rows = scada(3).assign(turbine_id=NAME)
    filled(tmp_path, rows)
    save(rows.head(200), tmp_path / "more.csv")
    ended = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-c", COMMANDS],
        cwd=tmp_path,
        env=os.environ | console,
        capture_output=True,
    )
    assert ended.returncode == 0, ended.stderr
    assert ended.stdout.count(b"ended") == 6
    assert ended.stdout.count(b"ended 0") >= 5, ended.stderr  # status may want attention
    assert rb"\u0141ebcz 1" in ended.stdout
    for name in ("clean.csv", "statement.html", "reports/index.html"):
        assert NAME in (tmp_path / name).read_text(encoding="utf-8")


@pytest.mark.drill
@pytest.mark.parametrize("command", [["check", "--repair"], ["ingest", "Łódź.csv"]])
def test_a_file_name_that_the_locale_cannot_spell_is_no_damage(tmp_path, command):
    ingest(new_workspace(tmp_path), save(scada(1), tmp_path / f"{NAME}.csv"))
    save(scada(2), tmp_path / "Łódź.csv")
    ended = subprocess.run(
        [sys.executable, "-m", "windsieve", *command],
        cwd=tmp_path,
        env=os.environ | ASCII,
        capture_output=True,
    )
    assert (ended.returncode, ended.stdout) == (1, b"")
    assert ended.stderr.endswith(b"Set PYTHONUTF8=1, and run again.\n")


@given(st.text())
def test_a_quoted_word_is_one_word_to_a_posix_shell(word):
    assert shlex.split(shell.quoted(word)) == [word]


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\farms\Łebcz", r"C:\farms\Łebcz"),
        (r"C:\wind farms", r'"C:\wind farms"'),
        ("R&D", '"R&D"'),
        ("", '""'),
    ],
)
def test_windows_gets_double_quotes(monkeypatch, word, typed):
    monkeypatch.setattr(shell, "sys", WINDOWS)
    assert shell.quoted(word) == typed


def test_a_program_on_another_drive_is_named_in_full(monkeypatch):
    paths = SimpleNamespace(relpath=lambda path: ntpath.relpath(path, r"D:\farms"))
    monkeypatch.setattr(runs, "os", SimpleNamespace(path=paths, get_exec_path=list))
    assert runs._as_typed(r"C:\venv\windsieve") == r"C:\venv\windsieve"
    assert runs._as_typed(r"D:\farms\venv\windsieve") == r"venv\windsieve"


def held_open(monkeypatch, method, times):
    """Refuse as Windows does while another process has the file open."""
    real, refusals = getattr(Path, method), iter(range(times))

    def refusing(*arguments, **options):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


def test_the_store_waits_for_a_file_that_is_open(tmp_path, monkeypatch):
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    path = tmp_path / "a.json"
    held_open(monkeypatch, "replace", 1)
    atomic.write_json(path, {"a": 1})
    held_open(monkeypatch, "read_bytes", 1)
    assert atomic.read_json(path) == {"a": 1}
    held_open(monkeypatch, "unlink", 1)
    atomic.remove(path)
    assert not path.exists()


def test_the_ledger_and_a_reference_are_read_once_they_have_been_replaced(tmp_path, monkeypatch):
    workspace = filled(tmp_path, scada(3))
    [name] = workspace.turbines()
    monkeypatch.setattr(atomic, "sys", WINDOWS)
    held_open(monkeypatch, "read_bytes", 1)
    assert len(ledger.open_ledger(workspace)) == 1
    held_open(monkeypatch, "read_bytes", 1)
    assert references.read_reference(references.spare_file(workspace, name)).version == 1
    held_open(monkeypatch, "read_bytes", 1)
    assert references.has_both_copies(workspace, name)


def test_an_export_over_an_open_workbook_says_to_close_it(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "sys", WINDOWS)
    held_open(monkeypatch, "replace", 1)
    with pytest.raises(InputError, match="such as Excel, close it"):
        writers.write_table([pd.DataFrame({"a": [1]})], tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())
