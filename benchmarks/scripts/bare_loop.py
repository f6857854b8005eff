"""Read and clean each file of a folder, and keep nothing: the least that a backfill could take."""

import sys
from pathlib import Path

import windsieve

if __name__ == "__main__":
    files = sorted(Path(sys.argv[1]).glob("*.csv"))
    print(sum(len(windsieve.clean(windsieve.read(file)).rows) for file in files))
