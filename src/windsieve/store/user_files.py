"""Changing a file that a person edits too."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from windsieve.errors import InputError
from windsieve.store import atomic

_TRIES = 5


class _SavedMeanwhileError(Exception):
    pass


def rewrite(path: Path, change: Callable[[bytes], bytes]) -> None:
    """Replace the file's content with `change` of it. An editor takes no lock, so if it saves the
    file meanwhile, the change is made again on what it saved.
    """
    path = path.resolve()
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path} is read-only, so nothing was changed.")
    for _ in range(_TRIES):
        before = _content(path)
        after = change(before)
        with suppress(_SavedMeanwhileError):
            with atomic.replacing(path) as draft:
                if path.exists():
                    draft.touch(0o600)  # the file may hold a webhook's secret
                draft.write_bytes(after)
                with suppress(FileNotFoundError):
                    shutil.copymode(path, draft)
                if _content(path) != before:
                    raise _SavedMeanwhileError
            return
    raise InputError(f"{path} keeps changing, so it was left alone. Try again.")


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""
