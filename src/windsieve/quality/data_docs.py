"""Data Docs, in a page that needs no network. GX's own page loads its scripts from CDNs."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pandas as pd
from great_expectations.render.renderer import ValidationResultsColumnSectionRenderer
from great_expectations.render.view.view import DefaultJinjaView

from windsieve.quality.validation import Validation
from windsieve.wording import counted


def render_data_docs(
    turbine_id: str, validations: Sequence[Validation], standing: pd.DataFrame
) -> str:
    """One page for a turbine. Of each suite it shows the validation with the most failures.

    `standing` has the expectations over all of its runs, whose failures come first.
    """
    shown = {}
    for validation in sorted(validations, key=lambda one: len(one.failures)):
        shown[validation.results["suite"].iloc[0]] = validation
    suites = [
        {"heading": _heading(shown[name]), "sections": _sections(shown[name])}
        for name in sorted(shown, reverse=True)
    ]
    page = _view().env.get_template("offline_page.j2")
    return page.render(
        turbine_id=turbine_id,
        suites=suites,
        unmet=standing[~standing["success"]].to_dict("records"),
    )


@cache
def _view() -> DefaultJinjaView:
    return DefaultJinjaView(custom_views_directory=str(Path(__file__).with_name("templates")))


def _heading(validation: Validation) -> str:
    first = validation.results.iloc[0]
    heading = f"{first['suite'].capitalize()} data: {counted(first['rows'], 'row')}"
    if pd.isna(first["first_timestamp"]):
        return heading
    return f"{heading}, {first['first_timestamp']:%Y-%m-%d} to {first['last_timestamp']:%Y-%m-%d}"


def _sections(validation: Validation) -> list[dict[str, object]]:
    by_column: dict[str, list[object]] = {}
    for outcome in validation.details.results:
        if outcome.expectation_config:
            by_column.setdefault(outcome.expectation_config.kwargs["column"], []).append(outcome)
    renderer = ValidationResultsColumnSectionRenderer()
    return [renderer.render(outcomes).to_json_dict() for outcomes in by_column.values()]
