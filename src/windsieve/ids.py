"""Turbines' ids that look the same, and are spelt with different characters."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufeff]")


def plain_id(name: str) -> str:
    """With composed accents, single plain spaces and nothing invisible."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", name)).split())


class KnownIds:
    """Ids that are in use. Each stays as it is, and other spellings of it give it."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = set(ids)

    def find(self, name: str) -> str | None:
        return name if name in self._ids else self._by_plain.get(plain_id(name))

    @cached_property
    def _by_plain(self) -> dict[str, str]:
        return {plain_id(one): one for one in sorted(self._ids)}
