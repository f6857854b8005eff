"""A digest of each day's values, whichever files brought them."""

import hashlib

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.days import DAY_S, epoch_seconds


def day_digests(rows: pa.Table) -> dict[int, str]:
    """For each UTC day, a digest of its rows' values and order. Sending a day again keeps it."""
    hashes = pd.Series(engine.query_arrays("row_hashes", {}, rows)["row_hash"])
    days = epoch_seconds(rows["timestamp"].to_pandas()) // DAY_S
    # Which of a step's readings stands depends on where each was first seen, and where last.
    first, last = (~hashes.duplicated(keep=end).to_numpy() for end in ("first", "last"))
    values = pd.Series(np.r_[hashes[first], hashes[last]])
    by_day = values.groupby(np.r_[days[first], days[last]])
    digests = by_day.agg(_digest)
    return dict(zip(digests.index.tolist(), digests, strict=True))


def _digest(hashes: "pd.Series[int]") -> str:
    return hashlib.blake2b(hashes.to_numpy().tobytes(), digest_size=8).hexdigest()
