"""Prefect's settings as windsieve needs them. They must be in place before Prefect is imported."""

import os

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    # A cold machine misses the default of 20 s.
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
}


def set_prefect_defaults() -> None:
    """Turn Prefect's telemetry off, unless the user has decided otherwise."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
