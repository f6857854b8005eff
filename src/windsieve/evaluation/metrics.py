"""The paper's scores. Each is kept as sums, so that the turbines of a fleet add up."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.cleaning.power_curve.bins import e_rmse


class Truth(NamedTuple):
    """What is known of each reading, apart from what any method says."""

    outlier: Mask
    """Labelled as an outlier."""
    normal: Mask
    """Labelled as normal. A reading with neither label is not scored."""
    logged: Mask
    """In a logged stop, with wind over cut-in."""


class Scores(NamedTuple):
    """What one method's flags come to. An outlier is a positive."""

    rows: int
    kept: int
    on_curve: int
    """The kept rows that have both values."""
    squared_error: float
    """Of those rows about their own curve, in shares of rated power."""
    true_positives: int
    false_positives: int
    false_negatives: int
    true_negatives: int
    logged: int
    logged_found: int

    @classmethod
    def of(
        cls, flagged: Mask, wind_ms: Floats, power_kw: Floats, rated_kw: float, truth: Truth
    ) -> Self:
        """Count one turbine's readings."""
        on_curve = ~flagged & np.isfinite(wind_ms) & np.isfinite(power_kw)
        error = e_rmse(wind_ms[on_curve], power_kw[on_curve], rated_kw) if on_curve.any() else 0
        return cls(
            rows=len(flagged),
            kept=_count(~flagged),
            on_curve=_count(on_curve),
            squared_error=error**2 * _count(on_curve),
            true_positives=_count(flagged & truth.outlier),
            false_positives=_count(flagged & truth.normal),
            false_negatives=_count(~flagged & truth.outlier),
            true_negatives=_count(~flagged & truth.normal),
            logged=_count(truth.logged),
            logged_found=_count(flagged & truth.logged),
        )

    @classmethod
    def total(cls, tallies: Iterable[Self]) -> Self:
        """Several turbines as one."""
        return cls._make(map(sum, zip(*tallies, strict=True)))

    def scores(self) -> dict[str, float]:
        """Each score, or NaN where there is nothing to take it on."""
        found, wrong = self.true_positives, self.false_positives + self.false_negatives
        right = found + self.true_negatives
        return {
            "e_rmse": _share(self.squared_error, self.on_curve) ** 0.5,
            "kept": _share(self.kept, self.rows),
            "accuracy": _share(right, right + wrong),
            "error_rate": _share(wrong, right + wrong),
            "f1": _share(2 * found, 2 * found + wrong),
            "precision": _share(found, found + self.false_positives),
            "recall": _share(found, found + self.false_negatives),
            "logged_found": _share(self.logged_found, self.logged),
        }


def _count(mask: Mask) -> int:
    return int(np.count_nonzero(mask))


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else float("nan")
