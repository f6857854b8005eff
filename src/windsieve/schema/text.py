"""Text: its type in a frame, and what a spreadsheet would take for a formula."""

import numpy as np
import pandas as pd

#: What pandas 3 calls "str". On pandas 2 that name would turn an empty value into the text "nan".
TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"
