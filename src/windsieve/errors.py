"""The errors that a user can act on. Each message names the cause and the remedy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Self


class WindsieveError(Exception):
    """A run could not be completed."""

    exit_status = 1


class InputError(WindsieveError, ValueError):
    """A file, frame, option or setting cannot be used as it is."""

    exit_status = 2


class QualityError(WindsieveError):
    """Cleaned rows failed an expectation, so they were not published."""


class TurbinesFailedError(WindsieveError):
    """Some turbines of a fleet failed. The others were published."""

    @classmethod
    def of(cls, failures: Mapping[str, str]) -> Self:
        """From each turbine's reason."""
        return cls("\n".join(f"{name}: {why}" for name, why in failures.items()))


class DamagedFileError(WindsieveError):
    """A file of the store cannot be read."""

    path: Path

    @classmethod
    def of(cls, path: Path, cause: BaseException) -> Self:
        """With the remedy that suits the file."""
        remedy = "Restore it from a backup"
        if path.parent.name == "screened":
            remedy = "It is only a cache: delete it if it is still there, and run again"
        elif path.stem.isdigit():  # a turbine's year
            remedy += ", or delete it and run `windsieve ingest --reread` and `windsieve backfill`"
        error = cls(f"{path} is damaged ({' '.join(str(cause).split())}). {remedy}.")
        error.path = path
        return error


def describe(error: BaseException) -> str:
    """An error in plain words, without a traceback."""
    if isinstance(error, WindsieveError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}".removesuffix(": ")
