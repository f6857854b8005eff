"""Potential is made, lost and unaccounted, whatever the readings, logs, modes and overrides."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workspaces import add_settings, catch_up, save, scada, sql
from windsieve.config.fleet import FleetSettings
from windsieve.store.workspace import Workspace

#: Summer time begins on the last day of this month in Paris, and ends on the 7th in Sydney.
FIRST = pd.Timestamp("2024-03-29", tz="UTC")
DAYS = 10
ENERGIES = ["energy_kwh", "lost_energy_kwh", "unaccounted_energy_kwh"]

spans = st.tuples(st.integers(0, DAYS * 86400), st.sampled_from([40, 700, 9000, 200_000])).map(
    lambda drawn: [FIRST + pd.Timedelta(seconds=at) for at in (drawn[0], sum(drawn))]
)


def happenings(*kinds, least=1):
    one = st.tuples(st.sampled_from(["T1", "T2"]), spans, st.sampled_from(kinds))
    return st.lists(one, min_size=least, max_size=6)


def spoilt(faults):
    rows = scada(DAYS, turbines=2, start=FIRST.date())
    for name, span, fault in faults:
        chosen = (rows["turbine_id"] == name) & rows["timestamp"].between(*span)
        if fault == "gap":
            rows = rows[~chosen]
        else:
            rows.loc[chosen, fault[0]] = fault[1]
    return rows


def lines(header, happened):
    told = (f"{name},{start:%FT%TZ},{end:%FT%TZ},{what}" for name, (start, end), what in happened)
    return "\n".join([header, *told, ""])


@pytest.mark.parametrize("examples", [4, pytest.param(60, marks=pytest.mark.drill)])
def test_the_accounts_balance(tmp_path_factory, examples):
    @settings(max_examples=examples)
    @given(
        faults=happenings(
            "gap", ("power_kw", -3), ("power_kw", np.nan), ("wind_speed_ms", np.nan), least=3
        ),
        log=happenings(
            "Stop,Ice,", "Stop,7,Forced outage", "Stop,?,", "Curtailment,Noise,", least=3
        ),
        overrides=happenings("good,seen", "bad,stopped: grid", "bad,curtailed", "bad,wrong"),
        mode=st.sampled_from(
            ['hours = "22-6"', "farm_limit_kw = 2500", 'cause = "wildlife"\nwind_ms = [0, 6]']
        ),
        zone=st.sampled_from(["Europe/Paris", "Australia/Sydney"]),
    )
    def balances(**drawn):
        assert_balance(tmp_path_factory.mktemp("balance"), **drawn)

    balances()


def assert_balance(root, faults, log, overrides, mode, zone):
    fleet = {"report_timezone": zone, "defaults": {"rated_power_kw": 2000}}
    workspace = Workspace.create(root, FleetSettings.parse(fleet))
    save(spoilt(faults), workspace.inbox / "rows.csv")
    header = "Turbine,Timestamp start,Timestamp end,Status,Message,IEC category"
    (workspace.inbox / "log.csv").write_text(lines(header, log))
    (workspace.root / "overrides.csv").write_text(
        lines("turbine_id,start,end,mark,reason", overrides)
    )
    catch_up(
        add_settings(workspace, f'[[modes]]\nname = "M"\n{mode}\n[contract]\nexcused = ["grid"]')
    )

    monthly, farm, losses = (
        sql(workspace, f"FROM {one}") for one in ("monthly", "farm_monthly", "losses")
    )
    for table in (monthly, farm):
        assert table["potential_energy_kwh"].equals(sum(table[name] for name in ENERGIES))
        assert not (table["lost_energy_low_kwh"] > table["lost_energy_kwh"]).any()
        assert not (table["lost_energy_high_kwh"] < table["lost_energy_kwh"]).any()
    sums = [*ENERGIES, "hours", "hours_stopped", "hours_not_estimated"]
    assert np.allclose(monthly.groupby("month")[sums].sum(), farm[sums])

    by_month = monthly.set_index(["turbine_id", "month"])
    by_cause = losses.groupby(["turbine_id", "month"]).sum(numeric_only=True)
    by_cause = by_cause.reindex(by_month.index, fill_value=0)
    rows = sql(
        workspace,
        """SELECT sum(lost_energy_kwh) AS lost, sum(step_s) / 3600 AS hours,
            sum(if(power_sound, power_kw, power_clean_kw) * step_s / 3600) AS others,
            count_if(down AND log_message IS NULL AND power_kw <= 0) / 6 AS unlogged_down_h
        FROM cleaned GROUP BY turbine_id, month(day) ORDER BY turbine_id, month(day)""",
    ).fillna(0)
    assert np.allclose(by_month["potential_energy_kwh"], rows["lost"] + rows["others"])
    assert np.allclose(by_cause["lost_energy_kwh"], by_month["lost_energy_kwh"])
    booked_h = (by_cause["hours_stopped"] + by_cause["hours_reduced"]).to_numpy()
    assert (booked_h >= rows["unlogged_down_h"] - 1e-6).all()
    assert (booked_h <= rows["hours"] + 1e-6).all()
    assert (by_cause["hours_not_estimated"] <= by_month["hours_not_estimated"] + 1e-6).all()
    assert by_month["hours"].sum() % 24 == pytest.approx(2 if zone == "Australia/Sydney" else 22)
