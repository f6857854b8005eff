"""`python -m benchmarks.exports`: load each export in the tool that it is for."""

import json
import tempfile
from pathlib import Path

import click
import pandas as pd

import windsieve
from benchmarks.peers import peers_option, python_of
from benchmarks.processes import SCRIPTS, run
from windsieve.evaluation.simulator import simulate
from windsieve.export.layouts import FORMATS, convert
from windsieve.export.writers import write_table


@click.command()
@click.argument("file", required=False, type=click.Path(exists=True, path_type=Path))
@peers_option
def main(file: Path | None, peers: Path) -> None:
    """Clean FILE or a simulated farm, export it, and compare what each tool reads with the rows."""
    rows = windsieve.clean(windsieve.read(file) if file else simulate(60, 3)).grid
    turbine_ids = sorted(rows["turbine_id"].unique())
    healthy = rows[~rows["flagged"]].groupby("turbine_id")
    expected = healthy.agg(
        rows=("power_kw", "count"), power_kw=("power_kw", "mean"), wind_ms=("wind_speed_ms", "mean")
    )
    months = [month for _, month in rows.groupby(pd.Grouper(key="timestamp", freq="MS"))]
    with tempfile.TemporaryDirectory() as folder:
        for name in FORMATS:
            for out in (Path(folder, "export.csv"), Path(folder, "export.parquet")):
                write_table((convert(month, name, turbine_ids) for month in months), out)
                said = run(python_of(name, peers), SCRIPTS / f"load_in_{name}.py", out).output
                found = pd.DataFrame(json.loads(said.splitlines()[-1]), index=expected.index)
                pd.testing.assert_frame_equal(found, expected)
                click.echo(
                    f"{name} reads from {out.name} the {found['rows'].sum():,} healthy rows of "
                    f"{len(found)} turbines, and none of the {rows['flagged'].sum():,} flagged."
                )


if __name__ == "__main__":
    main()
