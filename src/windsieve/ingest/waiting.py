"""Files that are judged after the others: a possible summary, and one that lacks a signal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from windsieve.errors import InputError
from windsieve.readers import siblings
from windsieve.readers.description import Description


@dataclass
class Waiting:
    coarse: dict[Path, Description] = field(default_factory=dict)
    lacking: dict[Path, Description] = field(default_factory=dict)
    refusals: dict[Path, InputError] = field(default_factory=dict)
    """Why each of `lacking` cannot be read alone."""

    def __bool__(self) -> bool:
        return bool(self.coarse or self.lacking)

    def verdicts(
        self, held: Sequence[Description]
    ) -> Iterator[tuple[Path, dict[str, object] | InputError]]:
        """For each file, the reading settings to add as it is taken, or else its refusal."""
        try:
            settings, summaries = siblings.judge(self.coarse, self.lacking, held)
        except InputError as error:
            settings, summaries = siblings.judge(self.coarse, {}, held)
            self.refusals = {path: InputError(f"{path}: {error}") for path in self.lacking}
        for path in summaries:
            self.refusals[path] = InputError(
                f"{path} only sums up finer readings of its turbines. Leave it out."
            )
        for path in (*self.lacking, *self.coarse):
            yield path, settings[path] if path in settings else self.refusals[path]
