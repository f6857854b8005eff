"""`python -m benchmarks.forecast DATA`: what cleaning gains a forecast, on real series."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import pandas as pd

import windsieve
from benchmarks.peers import peers_option, python_of
from benchmarks.processes import run
from windsieve import readers
from windsieve.arrays import Mask
from windsieve.config.fleet import FleetSettings
from windsieve.evaluation.cases import Case, prepare
from windsieve.evaluation.contenders import CONTENDERS
from windsieve.evaluation.forecast.scores import forecast
from windsieve.evaluation.forecast.targets import healthy_rows
from windsieve.evaluation.forecast.tasks import TASKS, with_forecast_wind, with_training_days


class _File(NamedTuple):
    path: str
    rated_kw: float | None
    reading: dict[str, Any] | None = None
    log: str | None = None
    forecast_col: str | None = None


_LONGYUAN = {"wind_col": "ROUND(A.WS,1)", "power_col": "ROUND(A.POWER,0)", "power_unit": "kW"}
_FILES = {
    "lhb": _File("la_haute_borne/scada_2014_2015.csv.gz", 2050),
    "kelmarsh": _File("kelmarsh/turbine_data.csv", 2050, log="kelmarsh/status_log.csv"),
    "df5": _File("datafountain/dataset_5.csv", 2000),
    "df11": _File("datafountain/dataset_11.csv", 2000),
    "yalova": _File("yalova/t1_bom.csv", 3600),
    "xiasha": _File("xiasha/turbine56.csv", 6450),
    "longyuan05": _File("longyuan/05.csv", None, _LONGYUAN, forecast_col="WINDSPEED"),
    "longyuan11": _File("longyuan/11.csv", None, _LONGYUAN, forecast_col="WINDSPEED"),
}
_SEEDS = range(3)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--file", "names", multiple=True, type=click.Choice(list(_FILES)), help="Only these.")
@click.option("--task", "tasks", multiple=True, type=click.Choice(list(TASKS)), help="Only these.")
@click.option("--out", type=click.Path(dir_okay=False, path_type=Path), help="All scores, as CSV.")
@peers_option
def main(
    data: Path, names: tuple[str, ...], tasks: tuple[str, ...], out: Path | None, peers: Path
) -> None:
    """Print the gains in RMSE over raw data. DATA has the folders of docs/data.md."""
    table = pd.concat(
        scores
        for name in names or _FILES
        for scores in _scores(data, name, tasks or tuple(TASKS), peers)
    )
    if out:
        table.to_csv(out, index=False)
    for task, own in table.groupby("task", sort=False):
        _print(f"{task}: all metered rows", own, "", "robust_actual")
        _print(f"{task}: healthy rows", own[own["witness"] != "meter"], "common_", "robust_healthy")


def _scores(data: Path, name: str, tasks: tuple[str, ...], peers: Path) -> Iterator[pd.DataFrame]:
    file = _FILES[name]
    readings = windsieve.read(data / file.path, **file.reading or {})
    settings = FleetSettings.parse({"defaults": {"rated_power_kw": file.rated_kw}})
    log = readers.read_status_log(data / file.log, settings.reading) if file.log else None
    cases = prepare(
        readings, with_training_days(readings, settings), log=log, pitch_as_witness=True
    )
    for case in cases:
        flags = {peer: _peers_flags(peer, peers, case) for peer in ("flasc", "openoa")}
        filters = {peer: partial(lambda own, _: own, own) for peer, own in flags.items()}
        for task in (TASKS[one] for one in tasks if one != "weather" or file.forecast_col):
            if task.name == "weather" and file.forecast_col:
                task = with_forecast_wind(task, readings, file.forecast_col)
            series = case.turbine_id if len(cases) > 1 else name
            click.echo(f"{series}: {task.name}", err=True)
            scores = forecast(
                [case], task, _SEEDS, correctors={"paper": CONTENDERS["paper"]}, filters=filters
            )
            yield scores.assign(series=series, task=task.name, witness=healthy_rows(case)[0])


def _peers_flags(peer: str, peers: Path, case: Case) -> Mask:
    """A peer fits on all that it is given, so it is given the training rows alone."""
    rows = case.rows.loc[case.training, ["timestamp", "wind_speed_ms", "power_kw"]]
    script = Path(__file__).with_name("scripts") / f"clean_with_{peer}.py"
    flagged = np.zeros(len(case.rows), bool)
    with tempfile.TemporaryDirectory() as folder:
        given, cleaned = Path(folder, "given.csv"), Path(folder, "cleaned.csv")
        rows.to_csv(given, index=False)
        run(python_of(peer, peers), script, given, str(case.rated_kw), "--out", cleaned)
        flagged[case.training] = pd.read_csv(cleaned)["flagged"]
    return flagged


def _print(title: str, table: pd.DataFrame, prefix: str, advised: str) -> None:
    """Gains in percent. The advised way has its interval."""
    if table.empty:
        return
    gain, low, high, rmse = (
        100
        * table.pivot(index="series", columns="method", values=prefix + name).loc[
            table["series"].unique()
        ]
        for name in ("gain", "gain_low", "gain_high", "rmse")
    )
    methods = [advised, *(one for one in table["method"].unique() if one not in (advised, "raw"))]
    lines = [
        ["Series", "RMSE of `raw`", *(f"`{one}`" for one in methods)],
        ["---"] * (len(methods) + 2),
    ]
    for series, own in gain[methods].iterrows():
        cells = [f"{value:+.1f}" for value in own]
        cells[0] += f" ({low[advised][series]:+.1f} to {high[advised][series]:+.1f})"
        lines.append([str(series), f"{rmse['raw'][series]:.1f}", *cells])
    lines.append(["Mean", "", *(f"{value:+.1f}" for value in gain[methods].mean())])
    click.echo("\n".join([f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines)]))


if __name__ == "__main__":
    main()
