import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `labelled/`, which are not in the repository."""
    folder = os.environ.get("WINDSIEVE_TEST_DATA")
    if not folder:
        pytest.skip("WINDSIEVE_TEST_DATA is not set")
    return Path(folder)
