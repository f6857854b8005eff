import shutil

import pandas as pd
import pytest

from tests.reports.building import COLUMNS, fleet_settings, publish
from windsieve.evaluation.simulator import simulate
from windsieve.reports import refresh_reports
from windsieve.store.workspace import Workspace


@pytest.fixture(scope="session")
def fleet():
    """Three turbines across a new year and a clock change, two with names that look like code."""
    parts = [
        simulate(100, seed=seed, start="2023-12-25", fault_share=share).assign(turbine_id=name)
        for seed, (name, share) in enumerate(
            [("../x", 0.05), ("007", 0.45), ("</script><script>alert(1)</script>", 0.2)]
        )
    ]
    return pd.concat(parts, ignore_index=True)[COLUMNS]


@pytest.fixture(scope="session")
def published(fleet, tmp_path_factory):
    """A workspace with its pages, and a fourth turbine that has no data. Not to be changed."""
    root = Workspace.create(
        tmp_path_factory.mktemp("published"), fleet_settings("Europe/Paris")
    ).root
    with (root / "windsieve.toml").open("a") as settings:
        settings.write("\n[turbines.silent]\n")
    workspace = Workspace.open(root)
    publish(workspace, fleet)
    refresh_reports(workspace)
    return workspace


@pytest.fixture
def workspace(published, tmp_path):
    """A copy of `published`, to change."""
    return Workspace.open(shutil.copytree(published.root, tmp_path / "farm [2] #1"))
