"""The seconds of each step that the log's stops account for. No second is counted twice."""

import re
from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve.arrays import Floats, Indices, Seconds
from windsieve.cleaning.flags import column
from windsieve.cleaning.log_causes import cause_in_log
from windsieve.days import epoch_seconds
from windsieve.schema.columns import LOGGED_STOPS
from windsieve.schema.iec_categories import CATEGORIES, STOP_CATEGORIES, named_category
from windsieve.schema.text import TEXT

#: Some logs list a wait for wind as a stop. The turbine is available then.
_CALM = re.compile(
    r"\b((low|no|lack of|absence of|waiting for|insufficient) wind\b(?! (speed )?sensor)|calm\b"
    r"|wind( speed)? (<|too low))"
)
_PRIORITY = {name: rank for rank, name in enumerate(CATEGORIES)}


def logged_stops(
    log: pd.DataFrame, believed: Mapping[int, Indices], starts: Seconds, ends: Seconds
) -> pd.arrays.ArrowExtensionArray:
    """`believed` has the steps that each stop holds for, by its position in the log.

    Of stops that overlap, the one whose category ranks highest counts, and else the earliest.
    """
    stops = _explained(log.iloc[list(believed)]).assign(position=list(believed))
    stops = stops[~stops["is_calm"]].sort_values(["priority", "position"], ascending=[True, False])
    begun, ended = (epoch_seconds(stops[name]) for name in ("start", "end"))
    edges = np.unique(np.r_[starts, ends, begun, ended].clip(starts[0], ends[-1]))
    step = np.searchsorted(starts, edges[:-1], side="right") - 1
    owner = np.full(len(step), -1)
    firsts, afters = (np.searchsorted(edges[:-1], times) for times in (begun, ended))
    for number, position in enumerate(stops["position"]):
        pieces = np.arange(firsts[number], afters[number])
        owner[pieces[np.isin(step[pieces], believed[position])]] = number

    owned = owner >= 0
    seconds = pd.Series(np.diff(edges)[owned]).groupby([step[owned], owner[owned]]).sum()
    step_of, number_of = (seconds.index.get_level_values(at).to_numpy(int) for at in (0, 1))
    parts = stops.iloc[number_of].assign(seconds=seconds.to_numpy())
    fields = list(LOGGED_STOPS.value_type)
    values = pa.StructArray.from_arrays(
        [pa.array(parts[one.name].to_numpy(), one.type, from_pandas=True) for one in fields],
        fields=fields,
    )
    offsets = np.searchsorted(step_of, np.arange(len(starts) + 1)).astype(np.int32)
    lists = pa.ListArray.from_arrays(offsets, values, mask=pa.array(np.diff(offsets) == 0))
    return pd.arrays.ArrowExtensionArray(lists)


def stopped_share(rows: pd.DataFrame) -> Floats:
    """How much of each step the logged stops cover."""
    stops = pa.array(rows["_logged_stops"], LOGGED_STOPS)
    seconds = np.asarray(pc.struct_field(pc.list_flatten(stops), "seconds"))
    total = np.bincount(pc.list_parent_indices(stops), seconds, len(rows))
    return np.where(total > 0, total / column(rows, "step_s"), 0)


def _explained(stops: pd.DataFrame) -> pd.DataFrame:
    """With the cause and category that each entry states, if any, and the priority of those."""

    @cache
    def meaning(message: str, logged: str, mapped: str) -> tuple[str | None, str | None, int, bool]:
        cause, category = mapped or cause_in_log(message, logged), named_category(logged)
        priority = _PRIORITY.get(category or STOP_CATEGORIES.get(cause or "", ""), -1)
        return cause, category, priority, not mapped and bool(_CALM.search(message.lower()))

    words = stops[["message", "iec_category", "mapped_cause"]].astype(TEXT).fillna("")
    meanings = pd.DataFrame(
        [meaning(*one) for one in words.to_numpy().tolist()],
        stops.index,
        ["cause", "iec_category", "priority", "is_calm"],
    )
    known = stops[["start", "end"]].assign(
        code=stops["code"].astype(TEXT), message=stops["message"].astype(TEXT)
    )
    return known.join(meanings.astype({"priority": int, "is_calm": bool}))
