"""Files that are whole or absent, whenever the process or the machine stops."""

import errno
import json
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from windsieve.errors import DamagedFileError

_Result = TypeVar("_Result")
_RETRIES = 40


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside `target` to write to, then sync it and rename it over `target`."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        rename(draft, target)
        _sync_folder(target.parent)
    except OSError as error:
        if error.errno == errno.ENOSPC:  # a failed write names no file, or only the draft
            raise OSError(error.errno, error.strerror, str(target)) from error
        raise
    finally:
        draft.unlink(missing_ok=True)


def rename(source: Path, target: Path) -> None:
    """Put `source` in the place of `target`, which a reader may have open."""
    _patiently(lambda: source.replace(target))


def remove(path: Path) -> None:
    """Delete a file that a reader may have open, if it is there."""
    _patiently(lambda: path.unlink(missing_ok=True))


def write_text(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.write_bytes(text.encode())


def write_json(target: Path, value: Any) -> None:
    write_text(target, json.dumps(value, indent=1))


def read_bytes(path: Path) -> bytes:
    """Of a file that another process may be replacing."""
    return _patiently(path.read_bytes)


def read_json(path: Path) -> Any:
    """The object in `path`, or None if there is no such file."""
    try:
        value = json.loads(read_bytes(path).decode())
    except FileNotFoundError:
        return None
    except ValueError as error:
        raise DamagedFileError.of(path, error) from None
    if not isinstance(value, dict):
        raise DamagedFileError.of(path, ValueError("it is not a JSON object"))
    return value


def read_cache(path: Path) -> Any:
    """Like `read_json`, for a file that can be done without. A damaged one counts as none."""
    try:
        return read_json(path)
    except DamagedFileError:
        return None


def sweep(folder: Path, older_than_s: float = 0) -> None:
    """Remove the drafts that a killed process left. Without an age, the caller holds the lock."""
    for draft in folder.glob("**/.*.tmp"):
        with suppress(FileNotFoundError):
            if not older_than_s or time.time() - draft.stat().st_mtime > older_than_s:
                draft.unlink()


def _patiently(action: Callable[[], _Result]) -> _Result:
    """Windows refuses to replace or remove an open file, and to open one that is being replaced."""
    for _ in range(_RETRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return action()
        time.sleep(0.25)
    return action()


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
