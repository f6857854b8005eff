import pandas as pd
import pytest

from tests.readers.samples import read
from windsieve.readers.formats import decoding, table


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or a frame to a file."""

    def save(content, name="T1.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def load(save):
    """Write a file and read it."""
    return lambda content, name="T1.csv", **options: read(save(content, name), **options)


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a short file take the path of a very large one."""
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 500)
    monkeypatch.setattr(table, "HELD_BYTES", 2000)
    monkeypatch.setattr(table, "SAMPLE_CELLS", 600)
