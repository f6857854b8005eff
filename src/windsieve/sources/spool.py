"""A query's rows wait on disk in batches, since a column's type is known only after the last."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import feather

_NUMBERS = {pa.int64(), pa.float64()}


class Spool:
    """Batches of rows, which come back as tables of one schema."""

    def __init__(self, folder: Path) -> None:
        self.rows = 0
        self._folder = folder
        self._files: list[Path] = []
        self._types: dict[str, set[pa.DataType]] = {}

    def add(self, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        table = pa.table([_column(values) for values in zip(*rows, strict=True)], list(names))
        for field in table.schema:
            self._types.setdefault(field.name, set()).add(field.type)
        self._files.append(self._folder / f"{len(self._files)}.arrow")
        feather.write_feather(table, self._files[-1])
        self.rows += len(table)

    @property
    def schema(self) -> pa.Schema:
        return pa.schema((name, _common(types)) for name, types in self._types.items())

    def __iter__(self) -> Iterator[pa.Table]:
        schema = self.schema
        for path in self._files:
            yield feather.read_table(path, memory_map=False).cast(schema, safe=False)


def _column(values: Sequence[Any]) -> pa.Array:
    """Numbers, truth values and times stay what they are. All else, and any mixture, is text."""
    kinds = set(map(type, values)) - {type(None)}
    if Decimal in kinds and kinds <= {Decimal, int, float}:
        return pa.array([None if one is None else float(one) for one in values], pa.float64())
    if kinds == {datetime}:
        is_zoned = next(filter(None, values)).tzinfo is not None
        return pa.array(values, pa.timestamp("us", "UTC" if is_zoned else None))
    if kinds <= {int, float} or kinds in ({bool}, {str}):
        try:
            return pa.array(values)
        except (pa.ArrowInvalid, OverflowError):  # a whole number that is too large
            pass
    # Floats are spelt by Arrow, as they are when a batch of floats joins one of text.
    floats = pa.array([one if isinstance(one, float) else None for one in values], pa.float64())
    others = pa.array([None if one is None else str(one) for one in values], pa.string())
    return pc.coalesce(floats.cast(pa.string()), others)


def _common(types: set[pa.DataType]) -> pa.DataType:
    types = types - {pa.null()}
    if len(types) == 1:
        return next(iter(types))
    return pa.float64() if types <= _NUMBERS else pa.string()
