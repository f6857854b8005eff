"""Findings made by hand, for the tests of what becomes of one."""

from datetime import UTC, datetime, timedelta

from windsieve.config.declarations import Change, Mode
from windsieve.findings.finding import Finding, Plot

START = datetime(2023, 12, 30, tzinfo=UTC)


def _plot(*marked):
    return Plot(x_label="Hour", y_label="Power, %", x=(0.5, 12.5), y=(80, 100), marked=marked)


def _named(**fields):
    return Finding(**{"turbine_id": "T1", "farm": "", "start": START} | fields).named()


def night_loss(turbine_id="T1", hours=(0, 6), size=0.2, **fields):
    mode = Mode(name="Night", cause="noise", turbines=[turbine_id], hours="{}-{}".format(*hours))
    about = {
        "message": f"It makes {size:.0%} less at night.",
        "energy_kwh": 12_300,
        "declaration": mode.as_toml(),
        "topic": "hours",
        "plot": _plot(hours),
    }
    return _named(turbine_id=turbine_id, kind="recurring_loss", size=size, **about | fields)


def wind_step(turbine_id="T1", days_later=0, size=0.08, **fields):
    start = START + timedelta(days_later)
    change = Change(turbine=turbine_id, kind="anemometer", start=start, size=size)
    about = {
        "kind": "wind_step",
        "message": f"Its anemometer reads {size:+.0%}.",
        "declaration": change.as_toml(),
        "plot": _plot(),
    }
    return _named(turbine_id=turbine_id, start=start, size=size, **about | fields)


def farm_limit(size=3000, **fields):
    about = {
        "message": f"Its total stops at {size:,} kW.",
        "energy_kwh": 45_600,
        "declaration": Mode(name="Export", cause="grid", farm_limit_kw=size).as_toml(),
        "topic": "limit",
        "plot": _plot(),
    }
    return _named(turbine_id=None, kind="farm_limit", size=size, **about | fields)


def below_peers(turbine_id="T2"):
    about = {"message": "It makes 9% less than its peers.", "topic": "peers", "plot": _plot()}
    return _named(turbine_id=turbine_id, kind="below_peers", size=0.09, **about)
