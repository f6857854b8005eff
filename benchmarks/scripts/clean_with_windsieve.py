"""`windsieve.clean`. With `--paper`, the published method."""

import sys

import pandas as pd
from harness import main

import windsieve


def clean(readings: pd.DataFrame, rated_kw: float) -> pd.DataFrame:
    method = "paper" if "--paper" in sys.argv else "robust"
    return windsieve.clean(readings, rated_power_kw=rated_kw, method=method).rows


if __name__ == "__main__":
    main(clean)
