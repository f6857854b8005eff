"""The kinds of array that numerical code takes and gives."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
#: Whole seconds: a duration, or a time since 1970 UTC.
Seconds = NDArray[np.int64]
