"""How a new search's findings take the place of the last one's, keeping ids and answers."""

import tomllib
from collections.abc import Iterable, Sequence
from datetime import timedelta

from windsieve.config.declarations import Change, Mode
from windsieve.config.fleet import FleetSettings
from windsieve.digest import digest
from windsieve.findings.finding import Finding

#: A dismissed finding is open again once its size is this many times what it was.
GROWTH = 1.5
#: As readings are added, a step's first day may move by this much.
_DRIFT = {"power_step": timedelta(21), "wind_step": timedelta(21)}
_DRIFT_OF_SHARP_STEPS = timedelta(3)
#: What an accepted mode leaves of its own loss begins within this time of it.
_LATER = timedelta(60)


def succeed(
    held: Sequence[Finding], found: Iterable[Finding], settings: FleetSettings
) -> list[Finding]:
    """What is to be held now. An open finding that is no longer found goes."""
    by_id = {one.finding_id: one for one in held}
    found, now = [_apart_from(by_id.get(one.finding_id), one) for one in found], []
    # One that is found again under its id is no other's predecessor, or the two would share the id.
    ids = {one.finding_id for one in found}
    again = {one.finding_id: one for one in held if one.finding_id in ids}
    left = [one for one in held if one.finding_id not in ids]
    for new in found:
        old = again.pop(new.finding_id, None)
        if not old and (old := next((one for one in left if _is_same(one, new)), None)):
            left.remove(old)
        now.append(_successor(old, new, settings) if old else new)
    return now + [one for one in left if one.status != "open"]


def declarations_of(findings: Iterable[Finding]) -> FleetSettings:
    """Settings with nothing but the modes and changes that these findings declare."""
    return FleetSettings.parse(tomllib.loads("\n".join(one.declaration for one in findings)))


def is_declared(finding: Finding, settings: FleetSettings) -> bool:
    """Whether the settings have its declaration, under whatever name and cause."""

    def declared(one: FleetSettings) -> set[Mode | Change]:
        unnamed = (mode.model_copy(update={"name": "", "cause": ""}) for mode in one.modes)
        return {*unnamed, *one.changes}

    return declared(declarations_of([finding])) <= declared(settings)


def _apart_from(namesake: Finding | None, new: Finding) -> Finding:
    if namesake is None or not _is_later(namesake, new):
        return new
    return new.model_copy(update={"finding_id": digest(new.finding_id, f"{new.start:%F}")[:8]})


def _is_later(old: Finding, new: Finding) -> bool:
    """Whether the same hours or sector lose power again, at a time that `old` is not about."""
    is_over = old.end is not None and new.start >= old.end
    return is_over or (old.status == "accepted" and new.start - old.start > _LATER)


def _successor(old: Finding, new: Finding, settings: FleetSettings) -> Finding:
    if old.status == "accepted" and is_declared(old, settings):
        return old
    if old.status == "dismissed" and not _has_grown(old, new):
        return old
    return new.model_copy(
        update={"finding_id": old.finding_id, "alerted": old.alerted and old.status == "open"}
    )


def _has_grown(old: Finding, new: Finding) -> bool:
    """Its energy grows with time alone, so that is not counted. A limit grows by being lower."""
    if new.kind == "farm_limit":
        return new.size < 0.9 * old.size
    return abs(new.size) >= GROWTH * abs(old.size)


def _is_same(old: Finding, new: Finding) -> bool:
    if (old.turbine_id, old.farm, old.kind, old.topic) != (
        new.turbine_id,
        new.farm,
        new.kind,
        new.topic,
    ):
        return False
    if old.topic:
        return old.plot.overlaps(new.plot) and not _is_later(old, new)
    drift = _DRIFT.get(new.kind, _DRIFT_OF_SHARP_STEPS)
    return abs(new.start - old.start) <= drift and (old.size > 0) == (new.size > 0)
