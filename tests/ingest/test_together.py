"""Files that are judged with the others of their turbines."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import zipped
from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    filled,
    ingest,
    new_workspace,
    one,
    save,
    scada,
    sql,
)
from windsieve.errors import InputError
from windsieve.ingest.withdrawal import withdraw

KEYS = ["turbine_id", "timestamp"]


@pytest.fixture
def workspace(tmp_path):
    return new_workspace(tmp_path / "farm")


def test_signals_in_several_files_give_the_rows_of_one_file(workspace, tmp_path):
    rows = scada(5).assign(temperature_c=4.0, oil=61.0, voltage=690.0)
    early, late = between(rows, end="2023-11-14"), between(rows, "2023-11-14")
    tables = {"wind": ["wind_speed_ms", "oil"], "power": ["power_kw", "voltage"]}
    save(early[KEYS + tables["wind"]], workspace.inbox / "wind 1.csv")
    why = ingest(workspace).refused["inbox/wind 1.csv"]
    assert "--power-col" in why
    assert "split_signals" in why
    save(early[KEYS + tables["power"]], workspace.inbox / "power 1.csv")
    assert not ingest(workspace).refused
    for name, signals in tables.items():  # now each may come alone
        save(late[KEYS + signals], workspace.inbox / f"{name} 2.csv")
        assert not ingest(workspace).refused
    save(rows[[*KEYS, "temperature_c"]], workspace.inbox / "air.csv")
    catch_up(workspace)
    assert_same_rows(workspace, filled(tmp_path / "whole", rows))

    withdraw(workspace, "air.csv")
    ingest(workspace, reread=True)
    catch_up(workspace)
    assert one(workspace, "SELECT count(temperature_c) FROM cleaned") == 0
    assert one(workspace, "SELECT count(power_kw) FROM cleaned") == rows["power_kw"].count()


def test_a_summary_beside_its_readings_is_refused_and_one_alone_is_not(workspace):
    rows = scada(15).set_index(KEYS[1])
    daily = rows.groupby("turbine_id").resample("1D").mean(numeric_only=True).reset_index()
    save(daily, workspace.inbox / "a.csv")
    save(daily.assign(turbine_id="T2"), workspace.inbox / "b.csv")
    save(rows.reset_index(), workspace.inbox / "c.csv")
    assert list(ingest(workspace).refused) == ["inbox/a.csv"]
    counts = sql(workspace, "SELECT count(*) FROM readings GROUP BY turbine_id ORDER BY turbine_id")
    assert counts.iloc[:, 0].tolist() == [len(rows), 15]


@pytest.mark.parametrize("corrected", [slice(0, None, 6), [72, 216], [5]])
def test_a_few_corrected_rows_are_no_summary(workspace, corrected):
    ingest(workspace, save(scada(3), workspace.inbox / "1.csv"))
    save(scada(3).iloc[corrected].assign(power_kw=7.0), workspace.inbox / "2.csv")
    assert len(ingest(workspace).taken) == 1


def test_a_sparse_file_keeps_its_place_before_a_later_one(workspace):
    save(scada(3).iloc[[10, 100, 300]].assign(power_kw=7.0), workspace.inbox / "1.csv")
    save(scada(3), workspace.inbox / "2.csv")
    assert [entry.name for entry in ingest(workspace).taken] == ["1.csv", "2.csv"]


def test_daily_files_in_knots_stop_the_run_until_the_unit_is_set(workspace):
    rows = scada(16).rename(columns={"wind_speed_ms": "wind"})
    for day, own in rows.groupby(rows["timestamp"].dt.date):
        save(own.assign(wind=own["wind"] * 3600 / 1852), workspace.inbox / f"{day}.csv")
    refused = cli("ingest", "-w", workspace.root)
    assert (refused.exit_code, "--wind-unit" in refused.output) == (2, True)
    with pytest.raises(InputError, match=r"--wind-unit.*ingest --reread"):
        catch_up(workspace)
    workspace = add_settings(workspace, '[[sources]]\npath = "*.csv"\nwind_unit = "knots"')
    ingest(workspace, reread=True)
    catch_up(workspace)
    mean = one(workspace, "SELECT avg(wind_speed_ms) FROM cleaned")
    assert mean == pytest.approx(rows["wind"].mean(), rel=0.01)


def test_fahrenheit_that_shows_only_later_is_refused(workspace):
    rows = scada(2).pipe(lambda rows: rows.assign(air_temperature=np.linspace(20, 70, len(rows))))
    save(between(rows, end="2023-11-11"), workspace.inbox / "1.csv")
    ingest(workspace)
    save(between(rows, "2023-11-11"), workspace.inbox / "2.csv")
    assert "set temperature_unit" in ingest(workspace).refused["inbox/2.csv"]


def test_an_id_that_is_held_stays_and_its_other_spellings_join_it(workspace, monkeypatch):
    held, rows = unicodedata.normalize("NFD", "Süd 1"), scada(3)
    with monkeypatch.context() as released:  # which stored ids as they came
        released.setattr("windsieve.readers.known_turbines.plain_id", str)
        ingest(workspace, save(rows[:100].assign(turbine_id=held), workspace.inbox / "1.csv"))
    save(rows[100:200].assign(turbine_id="Süd 1"), workspace.inbox / "2.csv")
    save(rows[200:].assign(turbine_id="Süd\u00a01"), workspace.inbox / "3.csv")
    ingest(workspace)
    ingest(workspace, reread=True)
    assert sql(workspace, "SELECT DISTINCT turbine_id FROM readings")["turbine_id"].tolist() == [
        held
    ]
    assert workspace.find_turbine("Süd 1", {held}) == held


LOG = "TimeOn,TimeOff,StationNr,Message\n2023-11-10 06:00,2023-11-10 09:00,{},Pitch fault\n"


@pytest.mark.parametrize(
    "tables", [[["wind_speed_ms", "power_kw"]], [["wind_speed_ms"], ["power_kw"]]]
)
def test_the_log_in_a_zip_comes_and_goes_with_its_readings(workspace, tables):
    members = {f"{n}.csv": scada(2)[KEYS + own].to_csv(index=False) for n, own in enumerate(tables)}
    (workspace.inbox / "all.zip").write_bytes(zipped(**members, **{"alarms.csv": LOG.format("T1")}))
    said = cli("ingest", "-w", workspace.root).output
    assert "Status log entries: 1 read, 1 used." in said
    assert "Warning" not in said
    ingest(workspace, workspace.inbox / "all.zip", reread=True, timezone="Asia/Shanghai")
    assert one(workspace, "SELECT hour(start) FROM status_log") == 22
    ingest(workspace, reread=True)
    assert sql(workspace, "SELECT message FROM status_log")["message"].tolist() == ["Pitch fault"]
    assert cli("check", "-w", workspace.root).exit_code == 0
    assert cli("forget", "all.zip", "-w", workspace.root).exit_code == 0
    assert not ingest(workspace).taken
    assert one(workspace, "SELECT count(*) FROM status_log") == 0


def test_another_turbines_log_is_not_given_to_the_only_one(workspace, tmp_path):
    (log := tmp_path / "alarms.csv").write_text(LOG.format("T2"))
    ingest(workspace, save(scada(2), tmp_path / "a.csv"), status_log=log)
    assert one(workspace, "SELECT turbine_id FROM status_log") == "T2"


def test_a_few_late_rows_of_energy_have_the_period_of_the_others(workspace):
    rows = scada(3).reset_index(drop=True)
    energy = rows.assign(**{"Energy (kWh)": rows["power_kw"] / 6}).drop(columns="power_kw")
    late = rows.index[100:250:3]
    for name, part in {"a.csv": energy.drop(late), "b.csv": energy.loc[late]}.items():
        save(part, workspace.inbox / name)
        assert not ingest(workspace).refused
    assert one(workspace, "SELECT sum(power_kw) FROM readings") == pytest.approx(
        rows["power_kw"].sum()
    )


def test_a_channel_on_a_faster_clock_leaves_the_energy_whole(workspace):
    rows = scada(3)
    air = rows[KEYS].set_index("timestamp").resample("1min").ffill().reset_index()
    save(rows, workspace.inbox / "a.csv")
    save(air.assign(temperature_c=4.0), workspace.inbox / "air.csv")
    assert not ingest(workspace).refused
    catch_up(workspace)
    assert one(workspace, "SELECT count(*) FROM cleaned") == len(rows)


def test_one_turbine_of_a_file_with_the_consumer_s_sign_is_named(tmp_path):
    rows = scada(20)
    odd = rows.assign(turbine_id="odd", power_kw=-rows["power_kw"])
    path = save(pd.concat([rows, odd, rows.assign(turbine_id="third")]), tmp_path / "farm.csv")
    assert "over all readings of odd" in cli("clean", path, "--out", tmp_path / "out.csv").output


def test_two_turbines_that_are_stamped_seconds_apart_are_not_taken_for_one(workspace):
    rows = scada(3).drop(columns="turbine_id")
    other = rows.assign(
        timestamp=rows["timestamp"] + pd.Timedelta("3s"), power_kw=rows["power_kw"] + 9
    )
    save(pd.concat([rows, other]), workspace.inbox / "a.csv")
    assert "--turbine-col" in ingest(workspace).refused["inbox/a.csv"]
