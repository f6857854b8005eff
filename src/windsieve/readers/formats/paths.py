"""Which files to read, and what their names say."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

from windsieve.errors import InputError
from windsieve.ordering import natural_key

_SYSTEM_FILES = {"__macosx", "thumbs.db", "desktop.ini", "icon\r", "$recycle.bin"}
_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".download", ".filepart", "~")
_COMPRESSED = (".gz", ".bz2", ".xz")


def expand(paths: Iterable[Path]) -> list[Path]:
    """The files that `paths` name or hold, each once, a folder's in natural order."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
        for file in _walk(path, set()) if path.is_dir() else [path]:
            files.setdefault(file.resolve(), file)
    return list(files.values())


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:  # links can form a loop
        return
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: natural_key(entry.name))
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}.") from None
    for entry in entries:
        if is_ignored(entry.name):
            continue
        if entry.is_dir():
            yield from _walk(entry, seen)
        elif entry.is_file():
            yield entry


def is_ignored(name: str) -> bool:
    """Whether a file or folder is hidden, a system's own, or still being written."""
    name = name.lower()
    return name.startswith((".", "~$")) or name in _SYSTEM_FILES or name.endswith(_UNFINISHED)


def stem(name: str) -> str:
    """A file's name without its endings: `T1` for `T1.csv.gz`."""
    path = PurePath(os.fsencode(name).decode(errors="replace"))
    return (path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path).stem
