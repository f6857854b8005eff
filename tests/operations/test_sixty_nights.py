"""The demo's farm from its first night on, with nobody to tell it anything."""

from importlib.resources import files

import pandas as pd
import pytest

import windsieve
from tests.monitoring.asking import alerts
from tests.workspaces import cli, new_workspace, one, save
from windsieve.schema.columns import PROVENANCE

pytestmark = pytest.mark.drill


def test_sixty_nights_of_a_real_farm_raise_no_alert(tmp_path, prefect_url):
    rows = windsieve.read(str(files("windsieve.demo") / "la_haute_borne.csv.gz"))
    rows = rows.drop(columns=list(PROVENANCE))
    rows = rows[rows["timestamp"] < rows["timestamp"].min() + pd.Timedelta(days=60)]
    farm = new_workspace(tmp_path, rated_power_kw=2050, cut_in_ms=3.5)
    for day, night in rows.groupby(rows["timestamp"].dt.date):
        save(night, farm.inbox / f"{day}.csv")
        result = cli("nightly", "-w", farm.root)
        assert (result.exit_code, result.stderr, alerts(farm)) == (0, "", []), day
    assert one(farm, "SELECT count(*) FROM daily") == 4 * 60
    assert cli("check", "-w", farm.root).exit_code == 0
