"""A workspace's status as a frame."""

import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.monitoring.overview import Overview

_TIME = pa.timestamp("us", "UTC")
_COLUMNS = pa.schema(
    {
        "turbine_id": pa.string(),
        "ok": pa.bool_(),
        "last_reading": _TIME,
        "last_published_day": pa.date32(),
        "stale_days": pa.int64(),
        "reference_version": pa.int64(),
        "rules_only": pa.bool_(),
        "retired": pa.date32(),
        "last_run_at": _TIME,
        "last_run_status": pa.string(),
    }
)


def status_frame(found: Overview) -> pd.DataFrame:
    """A row for each turbine, and one with no turbine if there are alerts about none of them."""
    known = {one.turbine_id for one in found.turbines}
    rows = [vars(one) for one in found.turbines]
    alerts = [
        [a.message for a in found.alerts if a.turbine_id == row["turbine_id"]] for row in rows
    ]
    if others := [str(alert) for alert in found.alerts if alert.turbine_id not in known]:
        rows.append({"turbine_id": None, "stale_days": 0, "rules_only": False})
        alerts.append(others)
    notices = [[n.message for n in found.notices if n.turbine_id == r["turbine_id"]] for r in rows]
    rows = [row | {"ok": not own} for row, own in zip(rows, alerts, strict=True)]
    frame = engine.to_frame(pa.Table.from_pylist(rows, _COLUMNS))
    frame = frame.astype({"reference_version": "Int64"}).assign(
        alerts=pd.Series(alerts, dtype=object), notices=pd.Series(notices, dtype=object)
    )
    frame.attrs = {"waiting_files": found.waiting_files, "unmapped_codes": found.unmapped_codes}
    return frame
