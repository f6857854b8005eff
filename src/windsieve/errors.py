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


def damaged(path: Path, cause: BaseException) -> WindsieveError:
    """The error for a file of the store that cannot be read."""
    remedy = "Restore it from a backup"
    if path.stem.isdigit():  # a turbine's year
        remedy += ", or delete it and run `windsieve ingest --reread` and `windsieve backfill`"
    return WindsieveError(f"{path} is damaged ({' '.join(str(cause).split())}). {remedy}.")


def describe(error: BaseException) -> str:
    """An error in plain words, without a traceback."""
    if isinstance(error, WindsieveError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}".removesuffix(": ")
