"""Runs of single turbines take turns at the work for the whole workspace."""

from datetime import UTC, datetime

import pytest
from prefect import flow

from tests.findings.made import night_loss
from tests.workspaces import add_settings, filled, scada
from windsieve.errors import DamagedFileError
from windsieve.flows.executors import executor_for
from windsieve.flows.fleet import Request, clean_fleet
from windsieve.runs import pacing, searched_farm
from windsieve.runs.searches import search
from windsieve.sources import Gathered
from windsieve.store.findings import read_findings

pytestmark = pytest.mark.usefixtures("prefect_url")

FARMS = '[turbines.T1]\nfarm = "A"\n[turbines.T2]\nfarm = "B"'


def test_a_search_that_is_left_out_is_made_at_the_next_turn_of_any_farm(tmp_path, monkeypatch):
    workspace = add_settings(filled(tmp_path, scada(8, turbines=2)), FARMS)
    night, searched = datetime.now(UTC), []

    def search_farm(farm, *_, **__):
        searched.append(farm)
        return [night_loss().model_copy(update={"farm": farm})] * (farm == "A")

    @flow
    def run_of(turbine_id):
        with executor_for(workspace, 1, None) as executor:
            asked = Request([turbine_id])
            clean_fleet(workspace, asked, Gathered(), executor, is_night=True, shared_since=night)

    monkeypatch.setattr(searched_farm, "search_farm", search_farm)
    monkeypatch.setattr(pacing, "_NEGLIGIBLE_S", -1)
    monkeypatch.setattr(pacing, "_PAUSE", 1e12)
    with pacing.paced(workspace, "findings", night):
        pass
    run_of("T1")
    assert searched == []
    monkeypatch.setattr(pacing, "_PAUSE", 0)
    run_of("T2")
    assert searched == ["A", "B"]
    assert [one.alerted for one in read_findings(workspace)] == [True]


def test_a_farm_that_cannot_be_searched_keeps_no_other_from_it(tmp_path, monkeypatch):
    workspace, searched = add_settings(filled(tmp_path, scada(8, turbines=2)), FARMS), []

    def search_farm(farm, *_, **__):
        searched.append(farm)
        if farm == "A":
            raise DamagedFileError.that(tmp_path, "is damaged")
        return [night_loss().model_copy(update={"farm": farm, "turbine_id": "T2"})]

    monkeypatch.setattr(searched_farm, "search_farm", search_farm)
    for _ in range(2):
        with pytest.raises(DamagedFileError):
            search(workspace, only_if_due=True)
    assert searched == ["A", "B", "A"]
    assert [one.farm for one in read_findings(workspace)] == ["B"]
