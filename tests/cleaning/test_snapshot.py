"""Workspaces redo their days only when the method's version says that results have changed."""

import json

from tests import snapshot


def test_results_change_only_with_the_methods_version():
    recorded = json.loads(snapshot.PATH.read_text())
    assert recorded["method"] == snapshot.METHOD_ID, "Run `python -m tests.snapshot`."
    assert not snapshot.differences(recorded["cases"], snapshot.take()), (
        "The results have changed. If that is meant, raise METHOD_VERSION and run "
        "`python -m tests.snapshot`."
    )
