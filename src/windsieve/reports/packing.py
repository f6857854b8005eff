"""Long arrays as compact text for a page. `unpack` in `templates/data.js` reads them."""

import base64
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windsieve.arrays import Seconds

_LIMIT = np.iinfo(np.int16).max
_EMPTY = np.iinfo(np.int16).min


class Packed(NamedTuple):
    """Little-endian 16-bit integers in base64. A value is its integer times ten to `exponent`."""

    exponent: int
    data: str
    wild: dict[int, float]
    """The values that are too large for that, by position."""


def pack_times(seconds: Seconds) -> tuple[int, str]:
    """The first time, and how far each lies after it, as little-endian 32-bit integers."""
    first = int(seconds.min())
    return first, base64.b64encode((seconds - first).astype("<u4").tobytes()).decode()


def pack(values: ArrayLike, largest: float) -> Packed:
    """Keep as many decimals as a size of `largest` leaves room for."""
    values = np.asarray(values, float)
    exponent = math.ceil(math.log10(largest / _LIMIT))
    fits = np.abs(values) <= _LIMIT * 10.0**exponent
    whole = np.full(len(values), _EMPTY, "<i2")
    whole[fits] = np.rint(values[fits] / 10.0**exponent)
    wild = np.flatnonzero(~fits & np.isfinite(values))
    return Packed(
        exponent,
        base64.b64encode(whole.tobytes()).decode(),
        dict(zip(wild.tolist(), values[wild].tolist(), strict=True)),
    )
