"""`python -m benchmarks.losses`: how right the lost energy is, and how often its interval holds."""

from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import pandas as pd

import windsieve
from windsieve.config.fleet import FleetSettings, Turbine
from windsieve.evaluation.cases import prepare
from windsieve.evaluation.injection import add_faults
from windsieve.evaluation.simulator import simulate
from windsieve.readers.assets import read_assets

_STEP_H = 1 / 6
_BLIND = ["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]
#: The labels of added faults that cost energy, in the labelled cases and in `add_faults`.
_LOSSES = ["stop", "cap", "moving_cap", "noisy_cap", "derate", "stopped", "curtailed", "derated"]
#: A neighbour is in a turbine's wake within this many degrees of the line between them.
_WAKE_DEG = 30
_FILE = click.Path(exists=True, path_type=Path)


@click.group()
def main() -> None:
    """Measure the lost energy against a truth."""


@main.command()
@click.argument("paths", nargs=-1, required=True, type=_FILE)
def intervals(paths: tuple[Path, ...]) -> None:
    """How often intervals hold: in folders of labelled cases, or in files with faults added."""
    for path in paths:
        cases = _labelled(path) if path.is_dir() else _with_faults(path)
        events, months = (
            pd.concat(part) for part in zip(*(_held(*one) for one in cases), strict=True)
        )
        click.echo(
            f"{path.name}: {events.mean():.1%} of {len(events):,} events, "
            f"{months.mean():.1%} of {len(months):,} months"
        )


def _labelled(folder: Path) -> Iterator[tuple[pd.DataFrame, float]]:
    names = {"wind_speed": "wind_speed_ms", "power": "power_kw", "true_power": "true_power_kw"}
    for path in sorted(folder.glob("*.parquet")):
        rows = pd.read_parquet(path).rename(columns=names).assign(turbine_id=path.stem)
        yield rows, float(rows["rated_power_kw"].iloc[0])


def _with_faults(path: Path) -> Iterator[tuple[pd.DataFrame, float]]:
    cases = prepare(windsieve.read(path), FleetSettings())
    for seed, share in enumerate((0.1, 0.3)):
        yield add_faults(cases, share, seed), max(case.rated_kw for case in cases)


def _held(rows: pd.DataFrame, rated_kw: float) -> tuple["pd.Series[bool]", "pd.Series[bool]"]:
    """For each event of an hour or more that is mostly an added loss, and for each month.

    The series' own losses have no truth, so in a month they count as they were booked.
    """
    rows = rows.reset_index(drop=True)
    result = windsieve.clean(rows[_BLIND], rated_power_kw=rated_kw)
    cleaned, added = result.rows, rows["label"].isin([*_LOSSES, "icing"])
    lost_kwh = (rows["true_power_kw"] - rows["power_kw"]) * cleaned["step_s"] / 3600
    events = result.events.query("category == 'operation' and hours >= 1").set_index("event_id")
    is_added = added.groupby(cleaned["event_id"]).mean().reindex(events.index) > 0.5
    month = cleaned["timestamp"].dt.tz_localize(None).dt.to_period("M").dt.start_time.dt.date
    own_kwh = cleaned["lost_energy_kwh"].where(rows["label"] == "unscored", 0)
    by_month = (lost_kwh.where(added, 0) + own_kwh).groupby([cleaned["turbine_id"], month]).sum()
    return (
        _holds(events[is_added], lost_kwh.groupby(cleaned["event_id"]).sum()),
        _holds(result.monthly.set_index(["turbine_id", "month"]), by_month),
    )


def _holds(table: pd.DataFrame, true_kwh: "pd.Series[float]") -> "pd.Series[bool]":
    low, high = table["lost_energy_low_kwh"], table["lost_energy_high_kwh"]
    return true_kwh.reindex(table.index).between(low, high)


@main.command()
@click.argument("file", type=_FILE)
@click.argument("assets", type=_FILE)
def stops(file: Path, assets: Path) -> None:
    """A real farm's stops, against the mean of two or more running neighbours outside the wake."""
    readings, turbines = windsieve.read(file), read_assets(assets)
    grid = windsieve.clean(readings, assets=assets).grid
    wide = grid.pivot(index="timestamp", columns="turbine_id")
    sums = np.zeros(3)
    for name in turbines:
        theirs = _by_neighbours(wide, name, turbines)
        seen = (wide["reason"][name] == "stopped") & (theirs.count(axis=1) >= 2)
        own = readings[readings["turbine_id"] == name]
        alone = windsieve.clean(own, assets=assets).grid.set_index("timestamp")
        losses = (
            (theirs.mean(axis=1) - wide["power_kw"][name]) * _STEP_H,
            wide["lost_energy_kwh"][name],
            alone["lost_energy_kwh"],
        )
        sums += [one[seen].sum() / 1000 for one in losses]
    click.echo(
        "MWh by the neighbours {:.0f}, booked {:.0f}, by each turbine alone {:.0f}".format(*sums)
    )


def _by_neighbours(wide: pd.DataFrame, name: str, turbines: dict[str, Turbine]) -> pd.DataFrame:
    """Each neighbour's power, scaled by the two turbines' energy while both ran."""
    power, healthy = wide["power_kw"].astype(float), ~wide["flagged"].astype(bool)
    vanes = np.exp(1j * np.radians(wide["wind_direction_deg"].astype(float).where(healthy)))
    direction_deg, own, scaled = np.angle(vanes.sum(axis=1), deg=True), turbines[name], {}
    for other, there in turbines.items():
        east = (own.longitude - there.longitude) * np.cos(np.radians(own.latitude))
        wake_deg = np.degrees(np.arctan2(east, own.latitude - there.latitude))
        free = healthy[other] & (power[other] > 0)
        free &= np.abs((direction_deg - wake_deg + 180) % 360 - 180) > _WAKE_DEG
        both = free & healthy[name]
        scaled[other] = (
            power[other].where(free) * power[name][both].sum() / power[other][both].sum()
        )
    return pd.DataFrame(scaled).drop(columns=name)


@main.command()
@click.option("--swing", default=0.07, help="The share by which summer is under the year's mean.")
@click.option("--ageing", default=0.01, help="The share of its power that it loses each year.")
def archive(swing: float, ageing: float) -> None:
    """Booked over true loss of three-day stops, in each season of eight simulated years."""
    rows = simulate(8 * 365, start="2012-01-01", fault_share=0)[_BLIND]
    times = rows["timestamp"].dt
    years = (rows["timestamp"] - rows["timestamp"].min()).dt.days / 365.25
    gain = (1 + swing * np.cos(2 * np.pi * (years - 0.04))) * (1 - ageing * years)
    partial = (1 - rows["power_kw"] / 2000).clip(0, 0.15) / 0.15
    true_kw = rows["power_kw"] * (1 + (gain - 1) * partial)
    stopped = times.month.isin([1, 4, 7, 10]) & times.day.between(10, 12)
    cleaned = windsieve.clean(rows.assign(power_kw=true_kw.mask(stopped, 0)), rated_power_kw=2000)
    booked, true = (
        kwh[stopped].groupby([times.year, times.month]).sum()
        for kwh in (cleaned.rows["lost_energy_kwh"], true_kw.clip(0) * _STEP_H)
    )
    click.echo((booked / true).unstack().rename_axis(index=None, columns="month").round(3))


if __name__ == "__main__":
    main()
