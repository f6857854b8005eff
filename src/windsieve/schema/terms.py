"""The small tables that the views join to cleaned rows. Users do not see them."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa

from windsieve.digest import digest
from windsieve.schema.iec_categories import CATEGORIES, STOP_CATEGORIES
from windsieve.schema.reasons import STOP_REASONS

Terms = Mapping[str, pa.Table]

#: A warranted curve is laid on this many knots in each m/s, so that a row finds its own by a key.
KNOTS_PER_MS = 20

_TEXT, _NUMBER, _COUNT = pa.string(), pa.float64(), pa.int64()
#: `wind_factor` turns wind at standard density into wind at the curve's. Without a pressure, wind
#: was normalised as at sea level, which `elevation_factor` puts right.
_WARRANTY = {"curve": _COUNT, "wind_factor": _NUMBER, "elevation_factor": _NUMBER}
_CONTRACT = {"excused": pa.list_(_TEXT), "excused_as_available": pa.bool_()}


def terms(
    fleet: Mapping[str, Any],
    turbines: Iterable[Mapping[str, Any]],
    knots: Iterable[Mapping[str, Any]],
) -> Terms:
    """From the rows of those that the settings decide. `fleet` holds for any other turbine."""
    categories = (
        {"iec_category": name, "priority": rank, "word": one.word, "technically": one.technically}
        for rank, (name, one) in enumerate(CATEGORIES.items())
    )
    return {
        "stop_reasons": pa.table({"reason": STOP_REASONS}),
        "iec_categories": pa.Table.from_pylist(list(categories)),
        "stop_categories": pa.table(
            {"cause": list(STOP_CATEGORIES), "iec_category": list(STOP_CATEGORIES.values())}
        ),
        "fleet_terms": _table(
            [{**fleet, "knots_per_ms": KNOTS_PER_MS}],
            _CONTRACT | _WARRANTY | {"knots_per_ms": _COUNT},
        ),
        "turbine_terms": _table(turbines, {"turbine_id": _TEXT, "farm": _TEXT} | _WARRANTY),
        "warranted_curves": _table(
            knots, {"curve": _COUNT, "knot": _COUNT, "kw": _NUMBER, "rise_kw": _NUMBER}
        ),
    }


def terms_id(given: Terms) -> str:
    return digest({name: table.to_pydict() for name, table in given.items()})


def _table(rows: Iterable[Mapping[str, Any]], columns: Mapping[str, pa.DataType]) -> pa.Table:
    return pa.Table.from_pylist(list(rows), pa.schema(columns))


#: Those of a fleet whose settings say nothing.
NO_TERMS = terms({}, (), ())
