"""`python -m benchmarks.neighbours`: hide and spoil real readings, and score what comes back."""

from collections.abc import Iterator
from pathlib import Path

import click
import pandas as pd

import windsieve
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.neighbours.neighbourhood import fit_neighbourhood
from windsieve.cleaning.stages import FINISHING, apply_stages
from windsieve.config.fleet import FleetSettings


class Trial:
    """One turbine, whose readings are changed while its neighbours' stay as they are."""

    def __init__(self, readings: pd.DataFrame, turbine_id: str, rated_kw: float) -> None:
        self.settings = FleetSettings.parse({"defaults": {"rated_power_kw": rated_kw}})
        self.rated_kw = rated_kw
        self.readings = readings[readings["turbine_id"] == turbine_id]
        self.others = {
            str(name): clean_turbines(rows, self.settings)[str(name)].grid
            for name, rows in readings.groupby("turbine_id")
        }
        self.truth = self.others.pop(turbine_id).set_index("timestamp")
        self.year = self.truth.index.max().year

    def cleaned(self, readings: pd.DataFrame) -> pd.DataFrame:
        """These readings of the turbine, cleaned among its neighbours."""
        [alone] = clean_turbines(readings, self.settings).values()
        neighbourhood = fit_neighbourhood(alone.grid, alone.reference, self.others)
        inputs = Inputs(alone.reference, neighbourhood=neighbourhood, screened_rows=self.others.get)
        return (
            apply_stages(FINISHING, alone.grid, inputs)
            .set_index("timestamp")
            .reindex(self.truth.index)
        )

    def untouched(self) -> dict[str, float]:
        """How many rows the neighbours flag in the readings as they are."""
        return {
            "newly flagged": (self.cleaned(self.readings)["flagged"] > self.truth["flagged"]).sum()
        }

    def blanked(self) -> dict[str, float]:
        """Every tenth day of the last year is hidden."""
        times = self.truth.index
        days = times[(times.year == self.year) & (times.day_of_year % 10 == 0)]
        rows = self.cleaned(self.readings[~self.readings["timestamp"].isin(days)]).loc[days]
        made, healthy = self.truth.loc[days, "power_kw"], ~self.truth.loc[days, "flagged"]
        error = 100 * (rows["power_clean_kw"] - made).abs() / self.rated_kw
        singles = (
            (other.set_index("timestamp")["power_kw"].mask(lambda kw: kw <= 0) - made[made > 0])
            .abs()
            .mean()
            for other in self.others.values()
        )
        return {
            "filled %": 100 * error[made > 0].notna().mean(),
            "error %, producing": error[made > 0].mean(),
            "best neighbour's power %": 100 * min(singles) / self.rated_kw,
            "error %, all healthy": error[healthy].mean(),
        }

    def spoiled(self, month: int, wind: float = 1, power: float = 1) -> dict[str, float]:
        """One month's wind or power is scaled. Only the rows that were healthy are scored."""
        readings, times = self.readings.copy(), self.readings["timestamp"].dt
        inside = (times.year == self.year) & (times.month == month)
        readings.loc[inside, ["wind_speed_ms", "power_kw"]] *= [wind, power]
        truth = self.truth[self.truth.index.isin(readings.loc[inside, "timestamp"])]
        truth = truth[~truth["flagged"] & (truth["power_kw"] > 0)]
        rows = self.cleaned(readings).loc[truth.index]
        energy_kwh = (truth["power_kw"] * truth["step_s"]).sum() / 3600
        return {
            "wind_sensor %": 100 * (rows["reason"] == "wind_sensor").mean(),
            "lost %": 100 * rows["lost_energy_kwh"].sum() / energy_kwh,
            "wind bias %": 100
            * (rows["wind_speed_clean_ms"].sum() / truth["wind_speed_ms"].sum() - 1),
        }


def tables(trials: dict[str, Trial]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each experiment's title and scores."""
    yield "As measured", pd.DataFrame({name: each.untouched() for name, each in trials.items()})
    yield (
        "Every tenth day hidden",
        pd.DataFrame({name: each.blanked() for name, each in trials.items()}),
    )
    for title, factors in {
        "Wind 10% high": {"wind": 1.1},
        "Wind 10% low": {"wind": 0.9},
        "Power 25% low": {"power": 0.75},
    }.items():
        scores = [
            each.spoiled(month, **factors) for each in trials.values() for month in range(1, 13)
        ]
        yield (
            f"{title}, each month of each turbine in turn",
            pd.DataFrame(scores).agg(["median", "min", "max"]).T,
        )


@click.command()
@click.argument("file", type=click.Path(exists=True, path_type=Path))
@click.option("--rated-power", type=float, required=True, metavar="KW")
def main(file: Path, rated_power: float) -> None:
    """Score the fleet step on FILE, a small farm whose last calendar year is whole."""
    readings = windsieve.read(file)
    names = sorted(readings["turbine_id"].unique())
    for title, table in tables({name: Trial(readings, name, rated_power) for name in names}):
        click.echo(f"{title}\n{table.round(2).to_string()}\n")


if __name__ == "__main__":
    main()
