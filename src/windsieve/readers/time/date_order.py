"""Whether a column's dates have the day, the month or the year first."""

import numpy as np
import pyarrow as pa

from windsieve.arrays import Floats
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.time.dates import ORDERS
from windsieve.readers.time.stamps import DAY, HOUR, Stamps

#: Two readings this close together, with midnight between them, are on consecutive days.
_MIDNIGHT_GAP = 2 * HOUR
#: Up to this share of a column's dates may be typing errors, which do not rule an order out.
_TYPO_SHARE = 0.01


def choose_order(
    stamps: Stamps, options: ReadOptions, cells: pa.Array
) -> tuple[int, str, list[str]]:
    """Which of the `ORDERS` a column is in, what to call that, and any warnings."""
    local = stamps.local
    if len(local) == 1 or all(np.array_equal(local[0], row, equal_nan=True) for row in local[1:3]):
        return 0, "unambiguous" if stamps.kind == "text" else stamps.kind, []
    counts = np.isfinite(local).sum(axis=1)
    orders = [0, 1] if options.day_first is None else [0 if options.day_first else 1]
    orders = [2] if options.year_first else [*orders, 2, 3]
    readable = np.isfinite(stamps.readable())
    fitting = [order for order in orders if counts[order] >= (1 - _TYPO_SHARE) * readable.sum() - 1]
    fitting = [order for order in fitting if counts[order]]
    if not fitting or (fitting == [3] and not _midnight_crossings(local[3])):
        raise InputError(_contradiction(stamps, orders[0], options, cells))
    crossings = {
        order: _midnight_crossings(local[order]) if len(fitting) > 1 else 0 for order in fitting
    }
    best = max(fitting, key=lambda order: (crossings[order], counts[order]))
    alternatives = [
        order
        for order in fitting
        if counts[order] >= counts[best] and not np.array_equal(local[order], local[best], True)
    ]
    if best == 0 and 1 in alternatives and crossings[0] == crossings[1]:
        example = cells[int(np.argmax(np.abs(local[0] - local[1]) > 0))].as_py()
        raise InputError(
            f'a date such as "{example}" can be read day first or month first, and no other '
            "date in the file settles it. Give --day-first or --month-first."
        )
    return best, ORDERS[best], _order_warnings(best, alternatives, crossings, options)


def _midnight_crossings(times: Floats) -> int:
    """How often the readings continue across midnight. The right order gives the most."""
    distinct = np.unique(times[np.isfinite(times)])
    return int(
        np.count_nonzero((np.diff(distinct // DAY) > 0) & (np.diff(distinct) <= _MIDNIGHT_GAP))
    )


def _order_warnings(
    best: int, alternatives: list[int], crossings: dict[int, int], options: ReadOptions
) -> list[str]:
    if best == 3:
        return ["a spreadsheet had swapped day and month in some dates; they were swapped back"]
    if best < 2 and 1 - best in alternatives:
        return [
            f"dates were read {ORDERS[best]}, since only then does one day run into the next; "
            "--day-first or --month-first settles it"
        ]
    if 2 in alternatives and crossings[2] == crossings[best] and options.day_first is None:
        return [f"dates with two-digit years were read {ORDERS[best]}; if not, give --year-first"]
    return []


def _contradiction(stamps: Stamps, order: int, options: ReadOptions, cells: pa.Array) -> str:
    def example(failing: int) -> object:
        rows = np.isfinite(stamps.readable()) & np.isnan(stamps.local[failing])
        return cells[int(np.argmax(rows))].as_py()

    if options.day_first is None and not options.year_first:
        return (
            f'it mixes dates that are day first ("{example(1)}") and month first ("{example(0)}"). '
            "Export it again with one date format."
        )
    option = "--" + ORDERS[order].replace(" ", "-")
    return (
        f'"{example(order)}" is not {ORDERS[order]}. Leave out {option}, or give the other order.'
    )
