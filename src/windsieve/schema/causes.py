"""Why an event happened, and who says so."""

import re

CAUSES = {
    "fault": "A failure or an alarm of the turbine",
    "maintenance": "Service or repair",
    "grid": "The grid failed, or its operator set a limit",
    "requested": "Asked for by the owner or the farm's controller",
    "standby": "The turbine's own routines, such as untwisting its cables",
    "noise": "A noise limit",
    "wildlife": "Bats or birds",
    "shadow": "Shadow flicker",
    "sector": "Sector management",
    "icing": "Ice on the blades or the instruments",
    "storm": "High wind",
    "temperature": "Heat or cold",
    "underperformance": "It ran under its curve, and nothing says why",
    "start_stop": "It started, stopped, or both, within a step",
    "other": "Known, and none of these",
    "unknown": "Nothing says why",
}

#: The first that has a say wins.
CAUSE_SOURCES = ("override", "log", "mode", "data")


def cause_in(words: str) -> str | None:
    """The cause that some words begin with, as `grid order 118` does."""
    first = re.match(r"\s*(\w*)", words.lower())
    return first[1] if first and first[1] in CAUSES else None
