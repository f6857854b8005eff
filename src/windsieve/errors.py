"""The errors that a user can act on. Each message names the cause and the remedy."""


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


def describe(error: BaseException) -> str:
    """An error in plain words, without a traceback."""
    if isinstance(error, WindsieveError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"{type(error).__name__}: {error}".removesuffix(": ")
