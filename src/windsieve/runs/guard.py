"""The guard: a run makes no published history worse unless a person has said so."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from windsieve.cleaning.correction import REACH_S
from windsieve.cleaning.fitting import days_of
from windsieve.cleaning.flags import column
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import SCREENING_REACH_S, STAGES, apply_stages
from windsieve.days import ALWAYS, DAY_S, HOUR_S, Span, epoch_seconds, moment
from windsieve.errors import BlockedError
from windsieve.runs import staleness
from windsieve.runs.chunks import split_days
from windsieve.runs.declared_readings import load_true_readings
from windsieve.runs.references import StoredReference
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table, screened_table
from windsieve.store.journal import Run
from windsieve.store.ledger import Entry, entries_of, open_ledger
from windsieve.store.readings import (
    WIND_AND_POWER,
    ReadingsIndex,
    readings_index,
    rows_at_once,
)
from windsieve.store.workspace import Workspace
from windsieve.time_grid import USUAL_STEP_S
from windsieve.wording import counted

#: A refit is held when it moves the lost energy by over a share of it, and one of all energy.
_SHARE_OF_LOSS, _SHARE_OF_ENERGY = 0.25, 0.01
#: Fewer days are no history yet: their reference saw little weather, and is meant to be outgrown.
_FEWEST_DAYS = 10
_REPLACED_READINGS = (pc.field("status") == "replaced") & (pc.field("kind") == "readings")


class _Account(NamedTuple):
    made_kwh: float
    lost_kwh: float


def keep_days(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, previous: Run | None
) -> None:
    """Raise `BlockedError` if published days would vanish, and nobody took them out.

    With the store sound, a night can do that in two ways: they turn far, or their file is replaced.
    """
    in_service = workspace.settings.service_span(turbine_id).days()
    published = {d for d in cleaned_table(workspace, turbine_id).fingerprints() if d in in_service}
    if index.believed != ALWAYS:
        far = (published - index.days.keys()) & readings_index(workspace, turbine_id).days.keys()
        was_blocked = previous is not None and previous.status == "blocked"
        if far and (was_blocked or not _last_changed_by_a_person(workspace, turbine_id)):
            raise _vanishing(
                far,
                "they are now far from its other readings. To keep them, `windsieve forget` the "
                "file that is wrongly dated, or read theirs again with --admit-far-times",
            )
    for later, days in _replacements(workspace, turbine_id, previous):
        if emptied := _emptied(workspace, turbine_id, days & published):
            raise _vanishing(
                emptied,
                f"{later.path} replaced their file, and has no power for them. To keep them, run "
                f"`windsieve forget {later.file_id}`",
            )


def let_replacements_pass(workspace: Workspace, turbine_id: str, index: ReadingsIndex) -> None:
    """Note that `keep_days` need not look at the files so far, unless one is still to be merged."""
    ledger = open_ledger(workspace)
    if index.files.keys().isdisjoint(ledger.ids_where(_REPLACED_READINGS, turbine_id)):
        atomic.write_json(_note(workspace, turbine_id), {"file_id": len(ledger)})


def _last_passed(workspace: Workspace, turbine_id: str, previous: Run | None) -> int:
    """A file's id. Times serve only without a note, since a file is stamped before its commit."""
    if noted := atomic.read_cache(_note(workspace, turbine_id)):
        return int(noted["file_id"])
    if not (previous and previous.succeeded):
        return 0
    earlier = open_ledger(workspace).ids_where(pc.field("ingested_at") <= previous.started_at)
    return max(earlier, default=0)


def _note(workspace: Workspace, turbine_id: str) -> Path:
    return workspace.turbine_folder(turbine_id) / "guarded.json"


def _vanishing(days: Collection[int], why: str) -> BlockedError:
    first, last = (moment(day * DAY_S).date() for day in (min(days), max(days)))
    return BlockedError(
        f"nothing was published, because {counted(len(days), 'published day')} would "
        f"vanish, from {first} to {last}: {why}. Or run with --allow-changes."
    )


def _last_changed_by_a_person(workspace: Workspace, turbine_id: str) -> bool:
    """Whether a file of the turbine was withdrawn or reread after its latest one came."""
    entries = entries_of(workspace, turbine_id)
    if not entries:
        return False
    return max(one.changed_at for one in entries) > max(one.ingested_at for one in entries)


def _replacements(
    workspace: Workspace, turbine_id: str, previous: Run | None
) -> Iterator[tuple[Entry, set[int]]]:
    """For each file whose replacement has not passed yet: what stands for it, and its days.

    The days of files that a person has withdrawn after that are left out.
    """
    ledger = open_ledger(workspace)
    if not ledger.ids_where(_REPLACED_READINGS, turbine_id):
        return
    is_later = pc.field("replaced_by") > _last_passed(workspace, turbine_id, previous)
    if not (replaced := ledger.where(_REPLACED_READINGS & is_later, turbine_id)):
        return
    withdrawn = ledger.where(pc.field("status") == "withdrawn", turbine_id)
    for old in replaced:
        if (later := ledger.standing_for(old.file_id)).active:
            gone = (one.span.days() for one in withdrawn if one.changed_at > later.ingested_at)
            yield later, set(old.span.days()).difference(*gone)


def _emptied(workspace: Workspace, turbine_id: str, days: set[int]) -> set[int]:
    """Of these published days, those that have measured power, and now no reading of any."""
    if not days:
        return set()
    span = Span.of_days(min(days), max(days))
    before = cleaned_table(workspace, turbine_id).load(span, ["power_kw"]).dropna()
    now = load_true_readings(workspace, turbine_id, span.widened(DAY_S), columns=WIND_AND_POWER)
    times = epoch_seconds(now["timestamp"][now["power_kw"].notna()])
    # A reading just before midnight can belong to the next day's first step.
    return days.intersection(map(int, days_of(before))).difference(
        np.r_[times, times + USUAL_STEP_S // 2] // DAY_S
    )


def keep_curve(stored: StoredReference, proposed: StoredReference) -> None:
    """Raise `BlockedError` if the turbine has a power curve, and a refit would leave it none."""
    if stored.reference.has_curve and not proposed.reference.has_curve:
        raise BlockedError(
            f"nothing was published, because a refit ({proposed.cause}) would leave it no power "
            f"curve. {' '.join(proposed.reference.notes)} If its latest files are wrong, "
            "`windsieve forget` them. Or run with --allow-changes."
        )


def moved_loss(
    workspace: Workspace,
    turbine_id: str,
    index: ReadingsIndex,
    stored: StoredReference,
    proposed: StoredReference,
) -> str | None:
    """Words for how a refit would move the loss of the unchanged published days, if that is far.

    Both references clean those days without neighbours, so that nothing else differs.
    """
    if not stored.reference.has_curve or proposed.id == stored.id:
        return None
    plan = staleness.plan_screening(workspace, turbine_id, index, stored)
    changed = plan.stale.keys() & screened_table(workspace, turbine_id).fingerprints().keys()
    days = (cleaned_table(workspace, turbine_id).fingerprints().keys() - changed) & set(index.days)
    if len(days := days & set(plan.days)) < _FEWEST_DAYS:
        return None
    before, after = (
        _Account(*np.sum(list(_accounts(workspace, turbine_id, plan, days, one.reference)), axis=0))
        for one in (stored, proposed)
    )
    limit = max(_SHARE_OF_LOSS * abs(before.lost_kwh), _SHARE_OF_ENERGY * before.made_kwh)
    if abs(after.lost_kwh - before.lost_kwh) <= limit:
        return None
    return (
        f"A refit ({proposed.cause}) would move the lost energy of {len(days):,} unchanged days "
        f"from {before.lost_kwh / 1000:,.1f} to {after.lost_kwh / 1000:,.1f} MWh, so reference "
        f"{stored.version} stays in force. To accept the refit, run with --allow-changes."
    )


def _accounts(
    workspace: Workspace,
    turbine_id: str,
    plan: staleness.ScreeningPlan,
    days: Collection[int],
    reference: Reference,
) -> Iterator[_Account]:
    for group in split_days(days, reference, rows_at_once(workspace, turbine_id)):
        span = Span.of_days(group[0], group[-1]).widened(SCREENING_REACH_S + REACH_S)
        rows = apply_stages(STAGES, *plan.load(workspace, turbine_id, span, reference))
        rows = rows[np.isin(epoch_seconds(rows["timestamp"]) // DAY_S, group)]
        made_kwh = column(rows, "power_kw") * column(rows, "step_s") / HOUR_S
        sound = rows["power_sound"].to_numpy(bool)
        yield _Account(np.nansum(made_kwh[sound]), np.nansum(column(rows, "lost_energy_kwh")))
