"""What each method makes of the demo's farm. `python -m tests.snapshot` records it anew."""

import json
import sys
import zlib
from datetime import timedelta
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

import windsieve
from tests.workspaces import catch_up, new_workspace, published, save
from windsieve.cleaning.stages import METHOD_ID

PATH = Path(__file__).with_name("fixtures") / "snapshot.json"
CODES = ["reason", "stage", "correction", "power_sound", "down", "farm_wide"]
VALUES = ["wind_speed_normalised_ms", "wind_speed_clean_ms", "power_clean_kw", "lost_energy_kwh"]


def faulty_farm():
    """The demo's readings, with faults added so that every stage has work to do."""
    rows = windsieve.read(str(files("windsieve.demo") / "la_haute_borne.csv.gz"))
    day = (rows["timestamp"] - rows["timestamp"].min()).dt.days

    def days(turbine, first, last):
        return (rows["turbine_id"] == turbine) & day.between(first, last)

    rows.loc[days("R80711", 20, 34), "wind_speed_ms"] *= 1.12
    rows.loc[days("R80711", 50, 51), "wind_speed_ms"] = 6.0
    rows.loc[days("R80721", 60, 69), "power_kw"] *= 0.75
    rows.loc[days("R80736", 40, 41), ["wind_speed_ms", "power_kw"]] = np.nan, 0.0
    rows.loc[days("R80736", 70, 74), "wind_speed_ms"] *= 0.8
    rows.loc[days("R80790", 10, 14) & (rows["power_kw"] > 700), "power_kw"] = 700.0
    rows.loc[rows.index[::997], "power_kw"] = 1500.0
    return rows[~days("R80790", 45, 46) & (rows.index % 1009 > 0)]


def take():
    """For each case, a digest of every row's codes, and sums that any changed value moves."""
    farm = faulty_farm()
    untimed = farm.loc[farm["turbine_id"] == "R80790", ["wind_speed_ms", "power_kw"]]
    cases = {
        "robust": windsieve.clean(farm, rated_power_kw=2050),
        "paper": windsieve.clean(farm, method="paper", paper={"ransac_trials": 50}),
        "without timestamps": windsieve.clean(untimed),
    }
    grids = {name: result.grid for name, result in cases.items()}
    grids["log and overrides"] = _logged_and_overridden(farm[farm["turbine_id"] == "R80790"])
    return {name: _figures(grid) for name, grid in grids.items()}


def differences(recorded, now):
    """The cases that differ by more than two machines' rounding."""
    return [name for name in now if now[name] != pytest.approx(recorded.get(name), rel=1e-10)]


def _logged_and_overridden(rows):
    day = [(rows["timestamp"].min() + timedelta(days=n)).date() for n in range(31)]
    with TemporaryDirectory() as folder:
        workspace = new_workspace(Path(folder) / "farm")
        save(rows, workspace.inbox / "archive.csv")
        (workspace.inbox / "log.csv").write_text(
            "Turbine,Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
            f"R80790,{day[20]} 10:05,{day[21]} 16:00,Stop,7,Gear oil low,Forced outage\n"
        )
        with (workspace.root / "overrides.csv").open("a") as overrides:
            overrides.write(f"R80790,{day[11]},{day[11]},good,agreed\n")
            overrides.write(f"R80790,{day[30]},{day[30]},bad,curtailed: grid order\n")
        catch_up(workspace)
        return published(workspace)


def _figures(rows):
    codes = rows[CODES].to_csv(index=False, lineterminator="\n").encode()
    return {
        "codes": zlib.crc32(codes),
        **rows["reason"].value_counts().sort_index().to_dict(),
        **rows.loc[rows["flagged"], VALUES].sum().to_dict(),
    }


if __name__ == "__main__":
    held, cases = json.loads(PATH.read_text()) if PATH.exists() else {}, take()
    if held.get("method") != METHOD_ID:
        PATH.write_text(json.dumps({"method": METHOD_ID, "cases": cases}, indent=1) + "\n")
    elif differences(held["cases"], cases):
        sys.exit("The results have changed. Raise METHOD_VERSION first.")
