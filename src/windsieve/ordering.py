"""The order in which people expect names."""

import re


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts WT2 before WT10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
