"""The errors that a user can act on. Each message names the cause and the remedy."""


class WindsieveError(Exception):
    """A run could not be completed."""

    exit_status = 1


class InputError(WindsieveError, ValueError):
    """A file, frame, option or setting cannot be used as it is."""

    exit_status = 2


class QualityError(WindsieveError):
    """Cleaned rows failed an expectation, so they were not published."""
