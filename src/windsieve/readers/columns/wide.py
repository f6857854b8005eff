"""The columns of each turbine, in a table that has them side by side."""

from collections import defaultdict
from collections.abc import Sequence

from windsieve.readers.columns.names import ColumnName, Word, ranked
from windsieve.readers.columns.vocabulary import MEANINGS


def columns_by_turbine(names: dict[int, ColumnName], roles: Sequence[str]) -> dict[str, list[int]]:
    """The columns of each turbine that has all of these roles, if there are several such."""
    having = [[names[index] for _, index in ranked(names, role)] for role in roles]
    if min(map(len, having), default=0) < 2:
        return {}
    common = set.intersection(
        *({word.text for name in each for word in _turbine_words(name)} for each in having)
    )
    owners: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, name in names.items():
        owners[tuple(word.text for word in _turbine_words(name) if word.text in common)].append(
            index
        )
    tags = {}
    for key, indices in owners.items():
        own = {index: names[index] for index in indices}
        if all(fits := [ranked(own, role) for role in roles]):
            name = names[fits[0][0][1]]
            words = [word for word in _turbine_words(name) if word.text in common]
            named = any(word not in MEANINGS or len(word) == 1 for word in key)
            tags[key] = name.text[words[0].start : words[-1].end] if named else ""
    # A lone 1 or 2 is a sensor and not a turbine, if there is also an unnumbered wind and power,
    # or only one signal to go by.
    plain = "" in tags.values() or len(roles) == 1
    tags = {key: tag for key, tag in tags.items() if len(tag) > plain}
    # A column with a further number, such as "T1 blade 2 pitch", belongs to the turbine before it.
    for key in owners.keys() - tags.keys():
        if owner := next((key[:n] for n in range(len(key), 0, -1) if key[:n] in tags), None):
            owners[owner] += owners[key]
    return {tag: sorted(owners[key]) for key, tag in tags.items()} if len(tags) > 1 else {}


def _turbine_words(name: ColumnName) -> list[Word]:
    """The words that may be part of a turbine's name."""
    return [
        word
        for word in name.words
        if word in name.unknown or word.text in "abc" or MEANINGS.get(word.text) == ("turbine",)
    ]
