"""A healthy simulated farm to add situations to."""

import tomllib
from functools import cache

import pandas as pd

import windsieve
from windsieve.evaluation.simulator import simulate

RATED_KW = 2000
START = pd.Timestamp("2024-05-21", tz="UTC")
COLUMNS = ["turbine_id", "timestamp", "wind_speed_ms", "power_kw", "wind_direction_deg"]


@cache
def farm():
    return simulate(100, 3, start="2024-04-01", fault_share=0)[COLUMNS]


def cleaned(rows, declarations=()):
    declared = tomllib.loads("\n".join(declarations))
    return windsieve.clean(rows, rated_power_kw=RATED_KW, cut_in_ms=3, **declared)


def the_finding(rows):
    [finding] = cleaned(rows).findings.itertuples()
    return finding
