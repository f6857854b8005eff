"""The rows that can show a recurring loss, and the share that each lost."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from windsieve.arrays import Floats, Indices
from windsieve.cleaning.flags import has_reason
from windsieve.cleaning.power_curve.load import IDLING_SHARE
from windsieve.cleaning.timeline import lasts
from windsieve.days import DAY_S, HOUR_S
from windsieve.findings.history import Subject
from windsieve.findings.recurring.axes import Scale, scales
from windsieve.findings.recurring.boxes import Box, Search

#: A standstill that lasts this long is an outage.
_OUTAGE_S = 3 * DAY_S
#: Under this share of peak, a ratio of powers says little.
_LEAST_LOAD = 0.05


@dataclass(frozen=True)
class Evidence:
    """That of standstills, or of running with less power."""

    subject: Subject
    stops: bool
    rows: Indices
    own_share: Floats
    share: Floats
    """The same, less what the neighbours lost too."""
    weights: Floats
    zone: str
    most: float = 1
    """The search counts no share as more than this, either way."""
    _scales: dict[str, dict[str, Scale]] = field(default_factory=dict)
    """By zone. Copies have the same rows, and share it."""

    @classmethod
    def of_standstill(cls, subject: Subject) -> Self:
        own = subject.own
        stood = own.standing & ~lasts(own.standing, own.hours * HOUR_S, _OUTAGE_S)
        # Without the rows in which a mode holds it back, it would seem only to stand in that mode.
        usable = np.where(own.explained, ~own.standing, own.running | stood)
        usable &= ~has_reason(own.rows, "icing", "storm_shutdown")
        rows = np.flatnonzero(usable & (own.load > IDLING_SHARE))
        share = stood[rows].astype(float)
        return cls(subject, True, rows, share, share, np.ones(len(rows)), subject.zones[0])

    @classmethod
    def of_running(cls, subject: Subject) -> Self:
        own = subject.own
        rows = np.flatnonzero(own.running & (own.load > _LEAST_LOAD))
        made, expected = np.full((2, len(own.rows)), _LEAST_LOAD)
        for one in subject.neighbours:
            other = one.history
            usable = other.healthy & other.running & (other.load > 0)
            made += np.nan_to_num(one.of(other.load * other.power_kw / other.expected_kw, usable))
            expected += np.nan_to_num(one.of(other.load, usable))
        own_share = (1 - own.power_kw / own.expected_kw)[rows].clip(-0.5, 1)
        share = (own_share - (1 - made / expected)[rows]).clip(-0.5, 1)
        return cls(subject, False, rows, own_share, share, own.load[rows], subject.zones[0])

    @property
    def scales(self) -> dict[str, Scale]:
        if self.zone not in self._scales:
            self._scales[self.zone] = scales(self.subject.own, self.rows, self.zone)
        return self._scales[self.zone]

    @cached_property
    def search(self) -> Search:
        axes = {name: one.axis for name, one in self.scales.items()}
        return Search(self.share.clip(-self.most, self.most), self.weights, axes)

    @cached_property
    def own_search(self) -> Search:
        return replace(self.search, figures=self.own_share.clip(-self.most, self.most))

    @cached_property
    def day(self) -> Indices:
        return self.subject.own.day[self.rows]

    def contrast(self, box: Box, lead: str) -> float:
        """Inside the box, against the rows that differ from it only on `lead`."""
        search, inside = self.search, self.search.inside(box)
        return search.mean(inside) - search.mean(search.inside(box, but=lead) & ~inside)

    def uncontrolled(self) -> Self:
        return replace(self, share=self.own_share)
