"""How many of a status log's entries are used, and why the rest are not."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from windsieve.cleaning.log_causes import with_mapped_causes
from windsieve.cleaning.status_log import can_explain, stops_and_curtailments
from windsieve.config.fleet import FleetSettings
from windsieve.days import ALWAYS, Span, epoch_seconds

_OTHERS = "of other turbines"
_NO_STOP = "with no stop or curtailment"
_NO_END = "with no end"
_OUTSIDE = "outside the readings"
_SET_ASIDE = "set aside by log_causes"
#: What to try if no entry is used, for the last of these that ruled any out.
_REMEDIES = {
    _OTHERS: "Check the turbines' names, or give aliases.",
    _NO_STOP: "If some codes or messages are stops, map them in log_causes.",
    _NO_END: "A stop needs an end, a duration, or an entry that clears it or returns to running.",
    _OUTSIDE: "Check the log's dates.",
}


def turbine_note(
    log: pd.DataFrame, own: pd.DataFrame | None, causes: Mapping[str, str], span: Span
) -> str:
    """How much of the whole `log` is used for a turbine, whose readings cover `span`."""
    own = log.iloc[:0] if own is None else own
    return _words(len(log), Counter({_OTHERS: len(log) - len(own)}) + _unused(own, causes, span))


def log_words(log: pd.DataFrame, settings: FleetSettings) -> str:
    """How much of a log can be used, whatever readings there are or will be."""
    unused: Counter[str] = Counter()
    for name, own in log.groupby("turbine_id"):
        causes = settings.accounts(settings.aliases().get(str(name), str(name))).log_causes
        unused += _unused(own, causes, ALWAYS) if name else Counter({"of no turbine": len(own)})
    return _words(len(log), unused)


def _unused(log: pd.DataFrame, causes: Mapping[str, str], span: Span) -> Counter[str]:
    kept = with_mapped_causes(log, causes)
    explaining, ended = int(can_explain(kept).sum()), stops_and_curtailments(kept)
    outside = (epoch_seconds(ended["end"]) <= span.start) | (
        epoch_seconds(ended["start"]) >= span.end
    )
    counts = {_SET_ASIDE: len(log) - len(kept), _NO_STOP: len(kept) - explaining}
    return Counter(counts | {_NO_END: explaining - len(ended), _OUTSIDE: int(outside.sum())})


def _words(read: int, unused: Counter[str]) -> str:
    used = read - unused.total()
    words = f"Status log entries: {read:,} read, {used:,} used."
    if unused:
        words += f" Not used: {', '.join(f'{count:,} {why}' for why, count in unused.items())}."
    if used:
        return words
    remedies = [remedy for why, remedy in _REMEDIES.items() if why in unused]
    return " ".join(["WARNING: the status log has no effect.", words, *remedies[-1:]])
