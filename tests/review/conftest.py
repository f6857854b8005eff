import threading

import pytest
import uvicorn

from tests import stories
from tests.reports.building import finding
from tests.workspaces import copy_of
from windsieve.loopback import listen
from windsieve.review.app import review_app
from windsieve.store.findings import replace_findings

DECLARATION = (
    '[[modes]]\nname = "Bats"\ncause = "wildlife"\nturbines = ["T01"]\nhours = "21:00-22:00"\n'
)


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    workspace = stories.farm(tmp_path_factory.mktemp("review"))
    replace_findings(workspace, [], [finding("T01", declaration=DECLARATION)])
    return workspace


@pytest.fixture
def farm(story, tmp_path):
    return copy_of(story, tmp_path / "farm")


@pytest.fixture
def address(farm):
    """That of a review of `farm`, up to its token."""
    with listen(0) as listener:
        port = listener.getsockname()[1]
        server = uvicorn.Server(
            uvicorn.Config(review_app(farm.root, "secret", port), log_config=None)
        )
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        yield f"http://127.0.0.1:{port}/secret"
        server.should_exit = True
        thread.join()
