"""The form of a rule that says which column names fit a role."""

from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True)
class NameRule:
    """A name fits if it has all the meanings of one key of `needs`, and otherwise only `may`.

    The numbers are penalties. Of several names that fit, the one with the lowest total is read.
    """

    needs: dict[str, int]
    """Each key is one way to name the role: meanings or units, with spaces between them."""
    may: dict[str, int] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    """Meanings of this rule's own, each with its words. Other rules see the words as before,
    or as decoys if they are new."""
    other_units: str = ""
    """Units that the name may have, besides those that convert to the channel's."""
    unknown_words: bool = False
    """Whether the name may have words that are not in the vocabulary."""
    never: str = ""
    """Words that rule a name out for this role, and stay unknown words to the others."""
    off_hub_penalty: int = 0
    """For a name that gives a height, and does not say that it is the hub's or the nacelle's."""
    farm_wide: bool = False
    """Whether one column can serve all the turbines of a wide table, as the air's pressure can."""

    @cached_property
    def own_meanings(self) -> dict[str, tuple[str, ...]]:
        return meanings_by_word(self.words)


def meanings_by_word(words: dict[str, str]) -> dict[str, tuple[str, ...]]:
    """Turn {"wind speed": "ws wspd"} into {"ws": ("wind", "speed"), "wspd": ("wind", "speed")}."""
    return {word: tuple(key.split()) for key, listed in words.items() for word in listed.split()}
