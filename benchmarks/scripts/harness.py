"""The command line that the three cleaners share. It needs only pandas, of any version.

python clean_with_X.py FILE RATED_KW --out OUT     the whole job, to be timed from outside
python clean_with_X.py FILE RATED_KW --repeats N   prints the least and the mean seconds of it
"""

import argparse
import statistics
import time
from collections.abc import Callable

import pandas as pd


def main(clean: Callable[[pd.DataFrame, float], pd.DataFrame]) -> None:
    """Run `clean`, which takes the readings and the rating, and adds a `flagged` column."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("rated_kw", type=float)
    parser.add_argument("--out")
    parser.add_argument("--repeats", type=int)
    arguments, _ = parser.parse_known_args()
    readings = pd.read_csv(arguments.file)
    readings["timestamp"] = pd.to_datetime(readings["timestamp"], format="ISO8601")
    # For the timed runs, this one also pays for lazy imports.
    rows = clean(readings, arguments.rated_kw)
    if len(rows) != len(readings):
        raise SystemExit(f"{len(readings)} rows went in, and {len(rows)} came out")
    if arguments.out:
        rows.to_csv(arguments.out, index=False)
    if arguments.repeats:
        times = []
        for _ in range(arguments.repeats):
            began = time.perf_counter()
            clean(readings, arguments.rated_kw)
            times.append(time.perf_counter() - began)
        print(min(times), statistics.mean(times))
