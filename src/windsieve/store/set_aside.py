"""`store/damaged/`, where a file that cannot be read is kept instead of being deleted."""

from datetime import UTC, datetime
from pathlib import Path


def set_aside(store: Path, path: Path) -> Path:
    """Move a file or folder out of the way. Returns its new place."""
    target = store / "damaged" / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}-{path.name}"
    target.parent.mkdir(exist_ok=True)
    return path.rename(target)
