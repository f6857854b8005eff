"""One small sample of readings, and short ways to write and read it."""

import io
import zipfile

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.readers import read_file
from windsieve.schema.text import TEXT

CORE = ["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]


def sample(rows=300, start="2024-03-12 00:00", seed=0):
    """A healthy 2,000 kW turbine, from idling to full power."""
    random = np.random.default_rng(seed)
    wind = 8 + 6 * np.sin(np.arange(rows) / 15) + random.normal(0, 0.2, rows)
    power = np.where(wind < 3, -4.5, np.minimum(2000 * (wind / 12) ** 3, 2000))
    return pd.DataFrame(
        {
            "timestamp": pd.date_range(start, periods=rows, freq="10min", unit="us"),
            "wind_speed": wind.round(2),
            "power": (power + random.normal(0, 1, rows)).round(1),
        }
    )


def standard(frame, turbine="T1"):
    """What reading `frame` must give."""
    columns = [
        turbine,
        frame["timestamp"].dt.tz_localize("UTC"),
        frame["wind_speed"],
        frame["power"],
    ]
    rows = pd.DataFrame(dict(zip(CORE, columns, strict=True)))
    return rows.astype({"turbine_id": TEXT}).reset_index(drop=True)


def assert_same(rows, expected):
    pd.testing.assert_frame_equal(rows[CORE].reset_index(drop=True), expected, rtol=1e-9)


def read(path, rated_kw=None, **options):
    return read_file(path, ReadOptions(**options), lambda _: rated_kw)


def utc(*times):
    return list(pd.to_datetime(list(times), utc=True, format="ISO8601"))


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets, **how):
    with pd.ExcelWriter(buffer := io.BytesIO(), engine="openpyxl") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, **{"index": False} | how)
    return buffer.getvalue()
