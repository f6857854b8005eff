"""Simulated farms in lasting situations, as their loggers would have them."""

from windsieve.evaluation.simulator import simulate
from windsieve.evaluation.situations import apply_all

_LOGGED = [
    *("turbine_id", "timestamp", "wind_speed_ms", "power_kw"),
    *("temperature_c", "wind_direction_deg"),
]


def farm(*situations, days=20, turbines=1, seed=2, step_minutes=10):
    """Turbines T01, T02 and so on, of 2,000 kW, from 15 March 2024, and each situation's truth."""
    rows = simulate(
        days, turbines, seed, start="2024-03-15", step_minutes=step_minutes, fault_share=0
    )
    rows, truths = apply_all(rows, situations, 2000)
    return rows[_LOGGED].copy(), truths
