"""The information categories of IEC 61400-26-1 in which a turbine stands or makes less."""

from typing import Literal, NamedTuple


class Category(NamedTuple):
    """What an owner and a manufacturer book time to."""

    word: str
    """A log's category is this one if it has this word, in any case."""
    technically: Literal["available", "down", "left out"]
    """How technical availability counts a stop."""
    causes: tuple[str, ...] = ()
    """The causes of stops that fall in it where no log says otherwise."""


#: Of two that hold at once, the later counts.
CATEGORIES = {
    "Partial Performance": Category("partial", "available"),
    "Technical Standby": Category("standby", "available", ("standby", "start_stop")),
    "Out of Environmental Specification": Category(
        "environment", "available", ("icing", "storm", "temperature")
    ),
    "Requested Shutdown": Category(
        "request", "available", ("requested", "noise", "wildlife", "shadow", "sector", "other")
    ),
    "Out of Electrical Specification": Category("electrical", "available", ("grid",)),
    "Scheduled Maintenance": Category("maintenance", "left out", ("maintenance",)),
    "Planned Corrective Action": Category("corrective", "down"),
    "Forced Outage": Category("forced", "down", ("fault", "underperformance", "unknown")),
    "Suspended": Category("suspended", "left out"),
    "Force Majeure": Category("majeure", "left out"),
}
#: The category of a stop with each cause.
STOP_CATEGORIES = {cause: name for name, one in CATEGORIES.items() for cause in one.causes}


def named_category(logged: str) -> str | None:
    """The category that a log's words for one stand for."""
    named = (name for name, one in reversed(CATEGORIES.items()) if one.word in logged.lower())
    return next(named, None)
