"""What each stage of the robust method adds, on a folder of labelled cases.

    python -m benchmarks.ablation CASES

Each Parquet file in CASES has `timestamp`, `wind_speed`, `power`, `rated_power_kw`, and a `label`
that is `normal`, `unscored` or the name of a fault.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from windsieve.cleaning.fitting import extent, fit_reference
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.stages import CHECKS, MORPHOLOGY, REGRESSION, RULES, apply_stages
from windsieve.config.cleaning import CleanSettings

ALL_STAGES = (RULES, REGRESSION, MORPHOLOGY)
STAGES = {
    "rules": ALL_STAGES[:1],
    "rules + fences": ALL_STAGES[:2],
    "all three stages": ALL_STAGES,
    "without rules": ALL_STAGES[1:],
    "without fences": ALL_STAGES[::2],
}


def variants(case: pd.DataFrame) -> Iterator[tuple[str, "pd.Series[bool]"]]:
    """Each variant's name, and whether it flags each of the case's rows."""
    readings = case[["timestamp"]].assign(wind_speed_ms=case["wind_speed"], power_kw=case["power"])
    settings = CleanSettings(rated_power_kw=case["rated_power_kw"].iloc[0])
    reference = fit_reference(readings, extent(readings), settings)
    runs = {name: (reference, stages) for name, stages in STAGES.items()}
    runs["without seasons"] = reference.model_copy(update={"seasons": None}), ALL_STAGES
    runs["without timestamps"] = fit_reference(readings, None, settings), ALL_STAGES
    for name, (fitted, stages) in runs.items():
        rows = apply_stages([CHECKS, *stages], readings, Inputs(fitted)).set_index("reading")
        flagged = rows.loc[rows.index >= 0, "reason"].notna()
        yield name, flagged.reindex(range(len(case)), fill_value=True).set_axis(case.index)


def scores(label: "pd.Series[str]", flagged: "pd.Series[bool]") -> dict[str, float]:
    """F1, the share of healthy rows flagged, and the share of each fault found."""
    normal, fault = label == "normal", ~label.isin(["normal", "unscored"])
    f1 = 2 * flagged[fault].sum() / (flagged[normal | fault].sum() + fault.sum())
    found = flagged[fault].groupby(label[fault]).mean()
    return {"f1": f1, "false_alarms": flagged[normal].mean(), **found.rename(str)}


def main() -> None:
    """Print each variant's mean over the cases."""
    parser = argparse.ArgumentParser(description="What each stage of the robust method adds.")
    parser.add_argument("cases", type=Path, help="a folder of labelled Parquet files")
    folder = parser.parse_args().cases
    cases = [pd.read_parquet(path) for path in sorted(folder.glob("*.parquet"))]
    if not cases:
        parser.error(f"{folder} holds no Parquet file")
    table = pd.DataFrame(
        {"variant": name, **scores(case["label"], flagged)}
        for case in cases
        for name, flagged in variants(case)
    )
    print(table.groupby("variant", sort=False).mean().round(4).to_string())


if __name__ == "__main__":
    main()
