"""Judges a file that may be a summary, or lacks a signal, by the others that come or are held."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from windsieve.config.reading import ReadOptions
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.readers import Rating, siblings, stream_file
from windsieve.readers.description import Description
from windsieve.readers.errors import NotReadingsError
from windsieve.readers.scada import as_split


class Lookahead:
    """The offered files are read once more for this, and only if one of them is in doubt."""

    def __init__(
        self,
        offered: Sequence[Path],
        options: Callable[[Path], ReadOptions],
        rating: Rating,
        held: Callable[[Span], Iterable[Description]],
    ) -> None:
        self._offered, self._options, self._rating, self._held = offered, options, rating, held

    def refuse_summary(self, path: Path, found: Description) -> None:
        if siblings.is_coarse(path.name, found.spacing_s) and path in self._verdicts.summaries:
            raise InputError(f"{path} only sums up finer readings of its turbines. Leave it out.")

    def settings_to_join(self, path: Path, refusal: NotReadingsError) -> dict[str, object]:
        """The reading settings to add for a file that was refused alone, if others complete it."""
        if not as_split(path, self._options(path), self._rating):
            raise refusal
        if path in self._verdicts.refusals:
            raise InputError(f"{path}: {self._verdicts.refusals[path]}")
        if not (added := self._verdicts.settings.get(path)):
            raise InputError(
                f"{refusal} If its other signals are in a file of their own, it goes in when that "
                "comes, or at once with split_signals = true."
            )
        return added

    @cached_property
    def _verdicts(self) -> siblings.Verdicts[Path]:
        whole, coarse = [], {}
        lacking: dict[Path, Description] = {}
        for path in self._offered:
            with suppress(InputError):  # it is refused when its turn comes
                try:
                    found = stream_file(path, self._options(path), self._rating, lambda _: None)
                except NotReadingsError:
                    lacking |= as_split(path, self._options(path), self._rating)
                    continue
                if siblings.is_coarse(path.name, found.spacing_s):
                    coarse[path] = found
                else:
                    whole.append(found)
        held = self._held(siblings.judged_by(coarse.values(), lacking.values()))
        return siblings.judge(coarse, lacking, [*held, *whole])
