"""Long arrays as compact text for a page. `unpack` in `templates/data.js` reads them."""

import base64
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_LIMIT = np.iinfo(np.int16).max
_EMPTY = np.iinfo(np.int16).min


class Packed(NamedTuple):
    """Little-endian 16-bit integers in base64. A value is its integer times ten to `exponent`."""

    exponent: int
    data: str


def pack(values: ArrayLike, largest: float) -> Packed:
    """Keep as many decimals as a size of `largest` leaves room for. Wilder values are clipped."""
    exponent = math.ceil(math.log10(largest / _LIMIT))
    scale = 10.0**exponent
    scaled = np.rint(np.asarray(values, float).clip(-_LIMIT * scale, _LIMIT * scale) / scale)
    whole = np.where(np.isnan(scaled), _EMPTY, scaled).astype("<i2")
    return Packed(exponent, base64.b64encode(whole.tobytes()).decode())
