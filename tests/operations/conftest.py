import subprocess

import pytest

from tests.operations.fleet import prepared
from tests.workspaces import catch_up


@pytest.fixture(scope="session")
def expected(tmp_path_factory):
    workspace = prepared(tmp_path_factory.mktemp("expected"))
    catch_up(workspace)
    return workspace


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", tmp_path]
    if subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield tmp_path
    subprocess.run(["umount", tmp_path], check=True)
