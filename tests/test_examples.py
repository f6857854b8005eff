"""The example notebook, in a real kernel."""

import json
import re
from importlib.util import find_spec
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parent.parent / "examples" / "openoa_and_flasc.ipynb"


def test_the_notebook_is_kept_without_outputs():
    assert not any(cell.get("outputs") for cell in json.loads(NOTEBOOK.read_bytes())["cells"])


@pytest.mark.skipif(
    not all(map(find_spec, ("flasc", "nbclient", "openoa"))),
    reason="it needs the extra `notebook`, which `make test-lowest` installs",
)
def test_the_notebook_hands_cleaned_rows_to_openoa_and_flasc(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("PREFECT_API_URL", "")  # never the developer's own server
    notebook = nbclient.execute(nbformat.read(NOTEBOOK, 4), cwd=tmp_path, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    printed = "".join(output.get("text", "") for output in outputs)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
    assert 800 < int(re.search(r"At 8 m/s it makes (\d+) kW", printed)[1]) < 950
    dip, peak = map(int, re.search(r"dip is at (\d+)°, the peak at (\d+)°", printed).groups())
    assert peak - dip == pytest.approx(180, abs=10)
