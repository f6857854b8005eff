"""A digest of each day's values, whichever files brought them."""

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from windsieve import engine
from windsieve.arrays import Seconds
from windsieve.days import DAY_S, epoch_seconds
from windsieve.digest import digest_of_bytes


def day_digests(rows: pa.Table) -> dict[int, str]:
    """For each UTC day, a digest of its rows' values and order. Sending a day again keeps it."""
    return digests_of_hashes(row_hashes(rows), epoch_seconds(rows["timestamp"].to_pandas()))


def row_hashes(rows: pa.Table) -> NDArray[np.uint64]:
    return engine.query_arrays("row_hashes", {}, rows)["row_hash"]


def digests_of_hashes(of_rows: NDArray[np.uint64], times: Seconds) -> dict[int, str]:
    hashes, days = pd.Series(of_rows), times // DAY_S
    # Which of a step's readings stands depends on where each was first seen, and where last.
    first, last = (~hashes.duplicated(keep=end).to_numpy() for end in ("first", "last"))
    values = pd.Series(np.r_[hashes[first], hashes[last]])
    by_day = values.groupby(np.r_[days[first], days[last]])
    digests = by_day.agg(_digest)
    return dict(zip(digests.index.tolist(), digests, strict=True))


def _digest(hashes: "pd.Series[int]") -> str:
    return digest_of_bytes(hashes.to_numpy().tobytes())
