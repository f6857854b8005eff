"""`store/damaged/`, where a file that cannot be read is kept instead of being deleted."""

from datetime import UTC, datetime
from pathlib import Path


def set_aside(store: Path, path: Path) -> Path:
    """Move a file or folder out of the way. Returns its new place."""
    place = path.relative_to(store) if path.is_relative_to(store) else path.name
    target = store / "damaged" / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}" / place
    target.parent.mkdir(parents=True, exist_ok=True)
    return path.rename(target)
