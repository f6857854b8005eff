"""A frame comes back from the disk as it went there."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from windsieve.days import Span
from windsieve.runs import spilling
from windsieve.schema.reasons import REASON_TYPE
from windsieve.schema.text import TEXT

ROWS = pd.DataFrame(
    {
        "timestamp": pd.to_datetime([0, 1, 2], unit="s", utc=True).as_unit("us"),
        "power_kw": [1.5, np.nan, -0.0],
        "pitch_deg": np.nan,
        "reading": [0, -1, 1],
        "conflict": [True, False, False],
        "reason": pd.Categorical([None, "gap", None], dtype=REASON_TYPE),
        "mode": pd.array([None, "night", ""], TEXT),
        "log_message": pd.array([None] * 3, TEXT),
        "other_channels": pd.array(
            [None, [("a", "1")], []], pd.ArrowDtype(pa.map_(pa.string(), pa.string()))
        ),
    }
)


def test_every_kind_of_column_comes_back(tmp_path):
    spilling.write(tmp_path / "rows", ROWS)
    pd.testing.assert_frame_equal(spilling.read(tmp_path / "rows"), ROWS, check_exact=True)


@pytest.mark.parametrize("span", [Span(0, 3), Span(1, 2), Span(2, 9), Span(5, 9)])
def test_a_span_gives_its_rows_alone(tmp_path, span):
    spilling.write(tmp_path / "rows", ROWS)
    expected = ROWS[span.start : span.end].reset_index(drop=True)
    pd.testing.assert_frame_equal(spilling.read(tmp_path / "rows", span), expected)
