"""Which of the rows that a query gave are to be stored: the new ones, and those that they need."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from windsieve.arrays import Mask, Seconds
from windsieve.config.reading import ReadOptions
from windsieve.days import HOUR_S
from windsieve.sources.row_keys import KeyReader, Keys
from windsieve.store.ledger import Entry

#: So many hours to each side show the step, even if that is an hour.
_CONTEXT_HOURS = 2


@dataclass(frozen=True)
class Company:
    """The rows without which a new one would be misread."""

    reader: KeyReader
    same_time: bool
    same_hour: bool
    hours_around: int

    @classmethod
    def needed(cls, reader: KeyReader, options: ReadOptions, latest: Entry | None) -> Self:
        """`latest` is the source's last file, which shows what its reader had to work out."""
        found = json.loads(latest.description) if latest else {}
        is_energy = "Wh" in f"{options.power_unit} {found.get('power_unit')}"
        needs_step = (reader.marks_ends or is_energy) and not options.period_minutes
        by_repeats = "turbine_id" in found.get("columns", {}) and not (
            reader.names_turbines or options.tag_pattern
        )
        around = _CONTEXT_HOURS if needs_step or by_repeats else 0
        return cls(reader, bool(options.tag_pattern), bool(options.average_to or around), around)

    def hours(self, times: Seconds) -> Seconds:
        return (times - int(self.reader.marks_ends)) // HOUR_S


class Delta:
    """The difference between all that a query gave and what is `held`, in order of hash.

    Rows just before `first_hour` are passed over, since the query gave only a part of their hour.
    """

    def __init__(
        self, fetched: Iterable[Keys], held: Keys, company: Company, first_hour: int | None
    ) -> None:
        self._held, self._company, self._first_hour = held, company, first_hour
        self.new_rows, self._times = 0, np.empty(0, np.int64)
        gone = np.ones(len(held.hashes), bool)
        for keys in fetched:
            new = self._is_new(keys)
            self.new_rows += int(new.sum())
            self._times = np.union1d(self._times, keys.times[new])
            gone[held.hashes.searchsorted(keys.hashes[self._is_held(keys)])] = False
        self.corrected = held.where(gone & np.isin(held.times, self._times))
        # The two passes of autumn's repeated hour can be told apart only side by side.
        whole = company.same_hour | company.reader.in_repeated_hour(self._times)
        around = np.arange(-company.hours_around, company.hours_around + 1)
        self._hours = np.unique(np.unique(company.hours(self._times[whole]))[:, None] + around)

    def wanted(self, keys: Keys) -> Mask:
        wanted = np.isin(self._company.hours(keys.times), self._hours)
        if self._company.same_time:
            wanted |= np.isin(keys.times, self._times)
        return self._is_new(keys) | (wanted & self._is_whole(keys))

    def _is_new(self, keys: Keys) -> Mask:
        return ~self._is_held(keys) & self._is_whole(keys)

    def _is_held(self, keys: Keys) -> Mask:
        held = self._held.hashes
        return np.asarray(held.searchsorted(keys.hashes) < held.searchsorted(keys.hashes, "right"))

    def _is_whole(self, keys: Keys) -> Mask:
        if self._first_hour is None:
            return np.ones(len(keys.times), bool)
        hours = self._company.hours(keys.times)
        return ~np.isin(hours, [self._first_hour - 2, self._first_hour - 1])
