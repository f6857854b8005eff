"""One thing that needs an operator."""

from typing import NamedTuple


class Alert(NamedTuple):
    """One thing that needs attention."""

    kind: str
    """One of those in docs/fleet.md."""
    turbine_id: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.turbine_id}: {self.message}" if self.turbine_id else self.message
