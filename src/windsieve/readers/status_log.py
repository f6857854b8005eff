"""Status logs: what a turbine reported, from when to when."""

from pathlib import Path

import pandas as pd

from windsieve.config.reading import ReadOptions


def is_status_log(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b"Timestamp start,Timestamp end" in file.read(4096)
    except OSError:
        return False


def read_status_log(path: Path, options: ReadOptions) -> pd.DataFrame:
    notes = [line for line in path.read_text().splitlines() if line.startswith("#")]
    turbine = next((n.split(":")[1].strip() for n in notes if n.startswith("# Turbine:")), "")
    raw = pd.read_csv(path, skiprows=len(notes), dtype="str", na_values=["-"])
    return pd.DataFrame(
        {
            "turbine_id": turbine,
            "start": pd.to_datetime(raw["Timestamp start"], utc=True).dt.as_unit("us"),
            "end": pd.to_datetime(raw["Timestamp end"], utc=True).dt.as_unit("us"),
            "is_stop": raw["Status"] == "Stop",
            "status": raw["Status"],
            "code": raw["Code"],
            "message": raw["Message"],
            "iec_category": raw["IEC category"],
        }
    )
