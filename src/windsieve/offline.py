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
_PROXIES = {"http_proxy", "https_proxy", "all_proxy", "ws_proxy", "socks_proxy"}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def set_prefect_defaults() -> None:
    """Turn Prefect's telemetry off, unless the user has decided otherwise, and keep it local."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    _exempt_loopback_from_proxies()


def _exempt_loopback_from_proxies() -> None:
    """Prefect's client would ask a proxy even for a server on this machine."""
    if not _PROXIES.intersection(map(str.lower, os.environ)):
        return
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    hosts = [host.strip() for host in exempt.split(",") if host.strip()]
    if hosts != ["*"]:  # which means every host only when it stands alone
        hosts += [host for host in _LOOPBACK if host not in hosts]
    os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(hosts)))
