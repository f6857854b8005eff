import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from windsieve import engine
from windsieve.offline import set_prefect_defaults

pytest_plugins = ["tests.browsing"]
set_prefect_defaults()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Each core has a worker, so threads only contend. Nor is there garbage among the imports."""
    engine.use_threads(1)
    threadpool_limits(1)
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `labelled/`, which are not in the repository."""
    folder = os.environ.get("WINDSIEVE_TEST_DATA")
    if not folder:
        pytest.skip("WINDSIEVE_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def prefect_url(tmp_path_factory):
    """A real Prefect server of the tests' own, which flows and child processes report to."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from tests.workspaces import new_workspace
    from windsieve.deployments import server

    home = tmp_path_factory.mktemp("prefect")
    with (
        pytest.MonkeyPatch.context() as patch,
        temporary_settings({PREFECT_API_URL: ""}),  # never the developer's own server
        server.for_serving(new_workspace(home), port=0) as url,
    ):
        patch.setenv("PREFECT_API_URL", url)
        yield url
