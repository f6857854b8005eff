"""Why a source could not be fetched."""

from windsieve.errors import WindsieveError


class SourceError(WindsieveError):
    """Trying again will not help. Its words may hold a secret until they are masked."""


class SourceDownError(SourceError):
    """It may answer a moment later."""


def missing_driver(error: ImportError, extra: str | None, package: str | None) -> SourceError:
    """`extra` is windsieve's own for the driver, if it has one."""
    if wanted := f"'windsieve[{extra}]'" if extra else package:
        return SourceError(f"its driver is not installed. Run `pip install {wanted}`.")
    return SourceError(f"its driver is not installed: {error}")
