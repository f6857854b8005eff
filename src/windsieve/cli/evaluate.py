"""The commands that test the methods: `evaluate compare|sweep|forecast` and `simulate`."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windsieve.cli import options
from windsieve.cli.files import read_files, refuse_overwriting
from windsieve.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from windsieve.config.fleet import FleetSettings
    from windsieve.evaluation.cases import Case
    from windsieve.evaluation.forecast.scores import Model

_STEPS = 1500
_PLOT_FORMATS = (".png", ".svg", ".pdf")
#: The options of `simulate` that a file leaves no room for.
_FLEET_SHAPE = ("days", "turbines", "start", "step_minutes")


@click.group()
def evaluate() -> None:
    """Run the paper's experiments on a file."""


def _experiment(function: Callable[..., None]) -> click.Command:
    """A command of `evaluate`, with the options that they all take."""
    shared = (
        click.argument("path", metavar="FILE", type=options.EXISTING_FILE),
        options.out,
        click.option("--plot", type=options.FILE, help="A .png, .svg or .pdf. Default OUT.png."),
        click.option("--labels", metavar="COLUMN", help='Holds "normal", 0 or false, or a fault.'),
        options.status_log,
        options.turbine,
        options.cleaning,
        options.reading,
    )
    for option in reversed(shared):
        function = option(function)
    return evaluate.command()(function)


@_experiment
def compare(**given: Any) -> None:
    """Score every method, baseline and ablation."""
    from windsieve.evaluation import compare, plots

    cases = _cases(*_inputs(given), given)
    runs = [compare.run_methods(case, given["status_log"] is not None) for case in cases]
    for case, run in zip(cases, runs, strict=True):
        if idle := " and ".join(f"`{name}`" for name in compare.idle_morphology(run)):
            click.echo(
                f"Warning: turbine {case.turbine_id}: stage 3 flags nothing in {idle}, as when "
                "the opening erases the whole image. Give more data.",
                err=True,
            )
    _write(compare.compare(cases, runs), plots.scatter_panel(cases[0], runs[0]), given)


@_experiment
def sweep(**given: Any) -> None:
    """Score the paper's method for k from 0.5 to 3 and d from 3 to 8."""
    from windsieve.evaluation import compare, plots

    table = compare.sweep(_cases(*_inputs(given), given))
    _write(table, plots.sweep_maps(table), given)


@_experiment
@click.option(
    "--seeds", type=click.IntRange(1), default=3, show_default=True, help="Runs to average."
)
@click.option(
    "--task",
    "task_name",
    type=click.Choice(["paper", "hour", "weather"]),
    help="Three days with their wind known (the default), an hour ahead, or a day ahead.",
)
@click.option("--forecast-col", metavar="NAME", help="The forecast wind, for --task weather.")
@click.option(
    "--model",
    type=click.Choice(["boosting", "network"]),
    help="By default boosting, or with --steps the network. That needs PyTorch.",
)
@click.option(
    "--steps", type=click.IntRange(1), help=f"Batches to train the network on. Default {_STEPS}."
)
def forecast(
    seeds: int,
    task_name: str | None,
    forecast_col: str | None,
    model: str | None,
    steps: int | None,
    **given: Any,
) -> None:
    """Train a forecast on what each method makes of the file, and score all on the same rows.

    Training ends with --fit-end, or after four fifths of the readings. The rest is the test.
    """
    from windsieve.evaluation import plots
    from windsieve.evaluation.forecast import scores, targets, tasks

    task = tasks.TASKS[task_name or ("weather" if forecast_col else "paper")]
    if (task.name == "weather") != bool(forecast_col):
        raise click.UsageError("--task weather and --forecast-col go together.")
    model = model or ("network" if steps else "boosting")
    forecaster = _forecaster(model, steps, task.name)
    readings, log, settings = _inputs(given)
    task = tasks.with_forecast_wind(task, readings, forecast_col) if forecast_col else task
    settings = tasks.with_training_days(readings, settings)
    click.echo(f"Training ends with {settings.defaults.fit_end}")
    first = settings.defaults.seed
    cases = _cases(readings, log, settings, given, pitch_as_witness=True)
    witnesses = " or ".join(sorted({targets.healthy_rows(case)[0] for case in cases} - {"meter"}))
    common = (
        f"healthy by the {witnesses}" if witnesses else "all metered rows, for want of a witness"
    )
    click.echo(f"The model is {model}. The common rows are {common}.")
    table = scores.forecast(cases, task, range(first, first + seeds), forecaster)
    _write(table, plots.forecast_bars(table, task.title), given)


def _forecaster(model: str, steps: int | None, task: str) -> "Model":
    from windsieve.evaluation.forecast.boosting import boosting

    if model == "boosting":
        if steps:
            raise click.UsageError("--steps is for --model network.")
        return boosting
    if task == "hour":
        raise click.UsageError("the network needs the horizon's wind, which --task hour lacks.")
    if find_spec("torch") is None:
        raise InputError(
            "the network needs PyTorch. In the checkout, run: pip install '.[forecast]'"
        )
    from windsieve.evaluation.forecast.network import network

    return partial(network, steps=steps or _STEPS)


@click.command()
@click.argument("path", metavar="[FILE]", required=False, type=options.EXISTING_FILE)
@options.out
@click.option("--days", type=click.IntRange(1, 36_525), metavar="N", help="Default 365.")
@click.option("--turbines", type=click.IntRange(1), metavar="N", help="Default 1.")
@click.option("--seed", type=int, metavar="N", help="Default 0.")
@click.option("--fault-share", type=float, metavar="SHARE", help="Of the rows. Default 0.35.")
@options.day("--start", help="The first day. Default 2024-01-01.")
@click.option("--step-minutes", type=click.IntRange(1, 1440), metavar="N", help="Default 10.")
@click.option(
    "--situation",
    "names",
    multiple=True,
    metavar="NAME",
    help="Add a lasting situation, such as noise_mode or export_limit. May be repeated.",
)
@options.rated_power
@options.reading
def simulate(
    path: Path | None, out: Path, fault_share: float | None, names: tuple[str, ...], **given: Any
) -> None:
    """Simulate a fleet with labelled faults.

    With FILE, add such faults to its readings instead.
    """
    from windsieve.evaluation import simulator, situations
    from windsieve.export import writers

    chosen = situations.named(names)
    shape = {name: value for name in _FLEET_SHAPE if (value := given.pop(name))}
    settings = options.fleet_settings(given)
    refuse_overwriting([path], [out])
    writers.check_target(out)
    share = simulator.FAULT_SHARE if fault_share is None else fault_share
    if path is None:
        rated_kw = given["rated_power_kw"] or simulator.RATED_POWER_KW
        rows = simulator.simulate(
            seed=settings.defaults.seed, fault_share=share, rated_power_kw=rated_kw, **shape
        )
    elif shape:
        option = "--" + next(iter(shape)).replace("_", "-")
        raise InputError(f"{path} has its own days and turbines. Leave out {option}, or the file.")
    else:
        from windsieve.evaluation.cases import prepare
        from windsieve.evaluation.injection import add_faults

        cases = prepare(read_files([path], settings).readings, settings)
        rows = add_faults(cases, share, settings.defaults.seed)
        rated_kw = {case.turbine_id: case.rated_kw for case in cases}
    rows, truths = situations.apply_all(rows, chosen.values(), rated_kw)
    writers.write_table([rows], out)
    for name, truth in zip(chosen, truths, strict=True):
        click.echo(f"{name}: {truth.summary()}")
        if not truth.changed_rows:
            click.echo(f"Warning: {name} changes no row. Give a longer period.", err=True)
    for label, count in rows["label"].value_counts().items():
        click.echo(f"  {label:<16}{count:>12,}{count / len(rows):>8.1%}")
    click.echo(f"Wrote {len(rows):,} rows to {out}")


def _plot_path(given: dict[str, Any]) -> Path:
    path: Path = given["plot"] or given["out"].with_suffix(".png")
    if path.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    return path


def _inputs(given: dict[str, Any]) -> tuple["pd.DataFrame", "pd.DataFrame | None", "FleetSettings"]:
    """Check where the results go, and read the file and the status log."""
    from windsieve import readers
    from windsieve.export import writers

    path, log_path, turbine = given["path"], given["status_log"], given["turbine"]
    settings = options.fleet_settings(given)
    writers.check_target(given["out"])
    refuse_overwriting([path, log_path], [given["out"], _plot_path(given)])
    if given["method"]:
        click.echo("Warning: --method has no effect. Each experiment has its own.", err=True)
    readings = read_files([path], settings).readings
    log = readers.read_status_log(log_path, settings.reading) if log_path else None
    if turbine is None:
        return readings, log, settings
    names = readings["turbine_id"]
    if not (names == turbine).any():
        raise InputError(
            f"{path} has no --turbine {turbine}, but {', '.join(names.unique()[:12])}."
        )
    # A lone turbine takes a lone log by any name, which must not be its neighbour's.
    if log is not None and log["turbine_id"].isin(names.unique()).any():
        log = log[log["turbine_id"] == turbine]
    return readings[names == turbine], log, settings


def _cases(
    readings: "pd.DataFrame",
    log: "pd.DataFrame | None",
    settings: "FleetSettings",
    given: dict[str, Any],
    *,
    pitch_as_witness: bool = False,
) -> list["Case"]:
    from windsieve.evaluation.cases import prepare

    try:
        cases = prepare(readings, settings, given["labels"], log, pitch_as_witness=pitch_as_witness)
    except InputError as error:
        raise InputError(f"{given['path']}: {error}") from None
    for case in cases:
        click.echo(case.summary())
    return cases


def _write(table: "pd.DataFrame", figure: "Figure", given: dict[str, Any]) -> None:
    from windsieve.evaluation import plots
    from windsieve.export import writers

    click.echo(table.round(4).to_string(index=False, na_rep="-"))
    writers.write_table([table], given["out"])
    plots.save(figure, _plot_path(given))
    click.echo(f"Wrote {given['out']}, {_plot_path(given)}")
