"""Which column of an asset table holds what, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from windsieve.readers.columns.names import plain

#: What each unit is in kW, or in metres.
POWER_UNITS = {"w": 0.001, "kw": 1.0, "mw": 1000.0}
LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048}

_TURBINE = "(wind)?turbine?|turb|wtg?|we[ac]|anlagen?|eolienne|aerogenerador|风机|机组"
_FARM = "(wind)?(farm|park)|parc(eolien)?|parque(eolico)?|风电?场"
_NAME = "name|title|bezeichnung|nom|nombre|名称"
_ID = "id|identifier|code|no|nr|num|number|nummer|编号|号"
_RATED = "rated|nominal|nameplate|installed"
#: Patterns for a name's letters and digits, without its unit. An earlier one is preferred.
_NAMES = {
    "id": (
        f"({_TURBINE})({_NAME})?",
        f"({_TURBINE})({_ID})",
        f"(asset|unit|device|machine)({_NAME}|{_ID})?",
        _NAME,
        "id|identifier|identity|label|(station|case)id|编号",
    ),
    "farm": (
        f"({_FARM})({_NAME})?",
        f"(site|plant|project|standort|场站)({_NAME})?|pname",
        f"({_FARM}|site|plant|project)({_ID})",
    ),
    "rated_power_kw": (
        f"({_TURBINE})?(({_RATED})(active)?(power|capacity|output)?|(power)?rating)|p(rated|nom|n)"
        "|nennleistung|puissancenominale|potencianominal|额定(功率|容量)",
        f"({_TURBINE})?(capacity|power)|maxpower|tcap|leistung|puissance|potencia|(装机)?容量",
    ),
    "latitude": ("(gps)?(lat|latitude|latitud)|ylat|breite|breitengrad|纬度",),
    "longitude": ("(gps)?(lon|long|lng|longitude|longitud)|xlong|lange|langengrad|经度",),
    "easting_m": ("(utm)?(eastings?|east)|utm[ex]|rechtswert|ostwert",),
    "northing_m": ("(utm)?(northings?|north)|utm[ny]|hochwert|nordwert",),
    "x": ("(pos|position|coord)?x(pos|position|coord|coordinate|utm)?",),
    "y": ("(pos|position|coord)?y(pos|position|coord|coordinate|utm)?",),
    "hub_height_m": (
        "hub(height|ht)?|t?hh|nabenhohe|hauteur(d[eu])?moyeu|altura(de)?buje|轮毂高度",
    ),
    "model": (
        f"({_TURBINE})?(model|modell|modele|modelo)(name)?|tmodel|机型|型号",
        f"({_TURBINE})(type|typ)",
        "type|typ",
    ),
    "manufacturer": (
        f"({_TURBINE})?(manufacturer|make|maker|oem)|tmanu|hersteller|fabricante?|制造商|厂家",
    ),
}
_UNIT = "(in)?(?P<unit>[km]?w|k?m|ft|met(er|re)s|feet|dd|(decimal)?deg(rees)?)?(wgs84)?"
_SPELT_OUT = {"meters": "m", "metres": "m", "feet": "ft"}
_PATTERNS = [
    (role, rank, re.compile(f"({pattern}){_UNIT}"))
    for role, patterns in _NAMES.items()
    for rank, pattern in enumerate(patterns)
]


class Column(NamedTuple):
    place: int
    name: str
    unit: str


def asset_columns(names: Sequence[str]) -> dict[str, list[Column]]:
    """For each role, the columns whose names fit it best."""
    found: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for place, name in enumerate(names):
        # Brackets hold a unit, or else a remark such as (ETRS89).
        for text in (name[:100], re.sub(r"[(\[].*", "", name[:100])):
            letters = re.sub(r"[\W_]+", "", plain(text))
            fits = ((role, rank, one.fullmatch(letters)) for role, rank, one in _PATTERNS)
            if best := next(((role, rank, fit) for role, rank, fit in fits if fit), None):
                role, rank, fit = best
                unit = fit["unit"] or ""
                found[role][rank].append(Column(place, name, _SPELT_OUT.get(unit, unit)))
                break
    return {role: by_rank[min(by_rank)] for role, by_rank in found.items()}


def is_unit(text: str) -> bool:
    """Whether a cell could be in a row of units under the names."""
    return bool(re.fullmatch(_UNIT, re.sub(r"[\W_]+", "", plain(text))))
