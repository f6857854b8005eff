"""Draws the README's picture from the bundled demo data: python docs/picture.py"""

from importlib import resources
from pathlib import Path

import windsieve

DEMO = resources.files("windsieve.demo") / "la_haute_borne.csv.gz"
TURBINE = "R80721"


def main() -> None:
    with resources.as_file(DEMO) as path:
        result = windsieve.clean(windsieve.read(path), rated_power_kw=2050, cut_in_ms=3.5)
    target = Path(__file__).with_suffix(".png")
    result.plot(TURBINE).savefig(target, dpi=130)
    print(f"Wrote {target}")


if __name__ == "__main__":
    main()
