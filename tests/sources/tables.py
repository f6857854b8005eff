"""A table of readings in a database, and a workspace that fetches from it."""

import pandas as pd
import sqlalchemy as sa
import tomlkit

from tests.workspaces import add_settings, new_workspace, sql
from windsieve.config.reading import ReadOptions
from windsieve.sources import gather
from windsieve.store.merge import merge_all

QUERY = "SELECT * FROM scada WHERE ts >= :since"


def readings(start="2024-01-01", days=10, turbines=("T1", "T2"), step="1h"):
    """Plain rows that all differ, with times in UTC but without a zone."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    times = pd.date_range(start, end, freq=step, inclusive="left")
    rows = pd.MultiIndex.from_product([times, turbines], names=["ts", "turbine"]).to_frame(False)
    wind = 4 + (rows.index % 701) / 100
    return rows.assign(wind_speed=wind.round(2), power=(1.3 * wind**3).round(1))


class Database:
    def __init__(self, engine, address):
        self.engine, self.address = engine, address

    def run(self, *statements):
        with self.engine.begin() as connection:
            for statement in statements:
                connection.exec_driver_sql(statement)

    def add(self, rows):
        rows.to_sql("scada", self.engine, index=False, if_exists="append")

    def correct(self, time, turbine, power):
        statement = sa.text("UPDATE scada SET power = :power WHERE ts = :ts AND turbine = :turbine")
        time = sa.bindparam("ts", pd.Timestamp(time).to_pydatetime())
        with self.engine.begin() as connection:
            done = connection.execute(
                statement.bindparams(time), {"power": power, "turbine": turbine}
            )
        assert done.rowcount == 1

    def workspace(self, root, **settings):
        own = {"name": "historian", "database": self.address, "query": QUERY}
        return with_source(new_workspace(root), **own | settings)


def with_source(workspace, **settings):
    return add_settings(workspace, tomlkit.dumps({"sources": [settings]}))


def fetch(workspace, **more):
    gathered = gather(workspace, [], ReadOptions(), **more)
    assert not merge_all(workspace)
    return gathered


def fetched_rows(workspace, **more):
    """How many rows a fetch stores. It must go well."""
    gathered = fetch(workspace, **more)
    assert (gathered.unfetched, gathered.refused) == ({}, {})
    return sum(entry.rows for entry in gathered.taken)


def standing(workspace):
    """The latest reading for each turbine and time, in the form of `readings`."""
    return sql(
        workspace,
        """SELECT timestamp::TIMESTAMP AS ts, turbine_id AS turbine,
            arg_max(wind_speed_ms, file_id) AS wind_speed, arg_max(power_kw, file_id) AS power
        FROM readings WHERE timestamp IS NOT NULL GROUP BY ALL ORDER BY 1, 2""",
    )


def assert_holds(workspace, rows):
    rows = rows.sort_values(["ts", "turbine"], ignore_index=True)
    pd.testing.assert_frame_equal(standing(workspace), rows, check_dtype=False)


def everything_in(folder):
    """The bytes of every file but the settings."""
    files = (one for one in folder.rglob("*") if one.is_file() and one.name != "windsieve.toml")
    return b"".join(bytes(one) + one.read_bytes() for one in files)
