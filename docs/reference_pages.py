"""Fills the marked parts of the reference pages from the code: `python docs/reference_pages.py`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import tomlkit

from windsieve.config.accounts import Contract
from windsieve.config.base import Model
from windsieve.config.cleaning import PaperSettings, RobustSettings
from windsieve.config.declarations import Change, Mode
from windsieve.config.fleet import Alerts, Defaults, FleetSettings, Schedule, Source, Turbine
from windsieve.config.reading import ReadOptions
from windsieve.schema.causes import CAUSES
from windsieve.schema.channels import CHANNELS
from windsieve.schema.iec_categories import CATEGORIES
from windsieve.schema.reasons import CORRECTIONS, REASONS

PAGES = [
    Path(__file__).with_name(name)
    for name in ("accounts.md", "events.md", "settings.md", "tables.md")
]
_GROUPS: list[tuple[str, type[Model], str]] = [
    ("At the top", FleetSettings, ""),
    ("`[defaults]`", Defaults, ""),
    ("`[defaults.robust]`", RobustSettings, ""),
    ("`[defaults.paper]`", PaperSettings, ""),
    ('`[turbines."ID"]`', Turbine, "Any setting of `[defaults]`, and:"),
    ("`[reading]`", ReadOptions, ""),
    ("`[[sources]]`", Source, "Any setting of `[reading]`, and:"),
    ("`[[modes]]`", Mode, "See [modes](findings.md#modes)."),
    ("`[[changes]]`", Change, "See [changes](findings.md#changes)."),
    ("`[contract]`", Contract, "See [availability](accounts.md#availability)."),
    ("`[schedule]`", Schedule, ""),
    ("`[alerts]`", Alerts, ""),
]


def filled(page: str) -> str:
    """`page`, with the text between each pair of marks made afresh."""
    reasons = ((f"`{code}`", reason.category, reason.meaning) for code, reason in REASONS.items())
    channels = ((f"`{name}`", channel.meaning) for name, channel in CHANNELS.items())
    categories = (
        (name, ", ".join(f"`{cause}`" for cause in one.causes), one.technically.capitalize())
        for name, one in CATEGORIES.items()
    )
    parts = {
        "categories": _table(("Category", "Stops by", "In technical availability"), categories),
        "settings": "\n\n".join(_settings()),
        "channels": _table(("Channel", "Meaning"), channels),
        "reasons": _table(("Reason", "Category", "Meaning"), reasons),
        "causes": _table(("Cause", "Meaning"), ((f"`{c}`", m) for c, m in CAUSES.items())),
        "corrections": _table(("Code", "Meaning"), ((f"`{c}`", m) for c, m in CORRECTIONS.items())),
    }
    marked = r"(<!-- (\w+) -->\n).*?(<!-- /\2 -->)"
    return re.sub(marked, lambda at: f"{at[1]}{parts[at[2]]}\n{at[3]}", page, flags=re.S)


def _settings() -> Iterator[str]:
    for title, model, preface in _GROUPS:
        # What a group shares with one that has a table of its own is not listed twice.
        inherited = [
            name for _, base, _ in _GROUPS if base is model.__base__ for name in base.model_fields
        ]
        rows = [
            (f"`{name}`", _default(field.default), " ".join(field.description.split()))
            for name, field in model.model_fields.items()
            if field.description and name not in inherited and not isinstance(field.default, Model)
        ]
        table = _table(("Setting", "Default", "Meaning"), rows)
        yield from filter(None, (f"## {title}", preface, table))


def _default(value: object) -> str:
    shown = isinstance(value, str | int | float) and value != ""
    return f"`{tomlkit.item(value).as_string()}`" if shown else ""


def _table(head: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    """A Markdown table, without the columns that are empty in every row."""
    columns = zip(head, *rows, strict=True)
    filled_columns = [(title, "---", *cells) for title, *cells in columns if any(cells)]
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*filled_columns, strict=True))


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(filled(path.read_text(encoding="utf-8")), encoding="utf-8")
