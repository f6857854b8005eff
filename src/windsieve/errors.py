"""The errors that a user can act on. Each message names the cause and the remedy."""

import errno
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Self


class WindsieveError(Exception):
    """A run could not be completed."""

    exit_status = 1


class InputError(WindsieveError, ValueError):
    """A file, frame, option or setting cannot be used as it is."""

    exit_status = 2


class BlockedError(WindsieveError):
    """A run published nothing, because that would have made the history worse."""


class QualityError(BlockedError):
    """Cleaned rows failed an expectation, so they were not published."""


class TurbinesFailedError(WindsieveError):
    """Some turbines of a fleet failed. The others were published."""

    @classmethod
    def of(cls, failures: Mapping[str, str]) -> Self:
        """From each turbine's reason."""
        return cls("\n".join(f"{name}: {why}" for name, why in failures.items()))


class DamagedFileError(WindsieveError):
    """A file of the store is missing, cannot be read, or does not hold what it should."""

    path: Path
    fault: str

    @classmethod
    def of(cls, path: Path, cause: BaseException) -> Self:
        """For a file that cannot be read."""
        return cls.that(path, f"is damaged ({' '.join(str(cause).split())})")

    @classmethod
    def that(cls, path: Path, fault: str) -> Self:
        """`fault` follows the file's name, as in "is missing"."""
        error = cls(f"{path} {fault}. Run `windsieve check --repair`.")
        error.path, error.fault = path, fault
        return error


def describe(error: BaseException) -> str:
    """An error in plain words, without a traceback."""
    if isinstance(error, WindsieveError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        words = error.strerror
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            words = f"{os.strerror(error.errno)}. Nothing is lost: make room, and run again."
        return f"{error.filename}: {words}" if error.filename else words
    if isinstance(error, KeyboardInterrupt):
        return "It was interrupted. Run it again."
    if isinstance(error, MemoryError):
        return "There is not enough memory. Give fewer files, turbines or workers at a time."
    return f"{type(error).__name__}: {error}".removesuffix(": ")
