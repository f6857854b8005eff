"""The guard: a run makes no published history worse unless a person has said so."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.cleaning.correction import REACH_S
from windsieve.cleaning.flags import column
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import SCREENING_REACH_S, STAGES, apply_stages
from windsieve.days import ALWAYS, DAY_S, HOUR_S, Span, epoch_seconds, moment
from windsieve.errors import BlockedError
from windsieve.runs import staleness
from windsieve.runs.chunks import split_days
from windsieve.runs.references import StoredReference
from windsieve.store.daily import cleaned_table, screened_table
from windsieve.store.ledger import Entry, read_entries
from windsieve.store.readings import ReadingsIndex, load_readings
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

#: A refit is held when it moves the lost energy by over a share of it, and one of all energy.
_SHARE_OF_LOSS, _SHARE_OF_ENERGY = 0.25, 0.01


class _Account(NamedTuple):
    made_kwh: float
    lost_kwh: float


def keep_days(workspace: Workspace, turbine_id: str, index: ReadingsIndex) -> None:
    """Raise `BlockedError` if published days have lost their readings, and nobody took them out."""
    in_service = workspace.service_span(turbine_id).days()
    published = cleaned_table(workspace, turbine_id).fingerprints()
    screened = screened_table(workspace, turbine_id).fingerprints()
    # A reading just before midnight can belong to the next day's first step, and the reverse.
    reached = range(min(index.days) - 1, max(index.days) + 2) if index.days else range(0)
    vanishing = [
        day
        for day in sorted(published.keys() - index.days.keys())
        if day in in_service
        and (day not in reached or (day in screened and screened[day].has_readings))
    ]
    if not vanishing or _was_amended(
        workspace, turbine_id, Span.of_days(vanishing[0], vanishing[-1])
    ):
        return
    first, last = (moment(day * DAY_S).date() for day in (vanishing[0], vanishing[-1]))
    cause, remedy = "a later file replaced theirs", "`windsieve forget` that file"
    if index.believed != ALWAYS and vanishing[0] not in index.believed.days():
        cause = "they are now far from most of its readings"
        remedy = "`windsieve forget` the file that is wrongly dated, or admit both"
    raise BlockedError(
        f"nothing was published, because {len(vanishing):,} published days would vanish, from "
        f"{first} to {last}: {cause}. To keep them, {remedy}. Or run with --allow-changes."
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
    if not (days := days & set(plan.days)):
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
    for group in split_days(days, reference):
        span = Span.of_days(group[0], group[-1]).widened(SCREENING_REACH_S + REACH_S)
        inputs = Inputs(reference, span.within(plan.extent), plan.log, plan.overrides)
        readings = load_readings(workspace, turbine_id, span.within(plan.extent))
        rows = apply_stages(STAGES, readings, inputs)
        rows = rows[np.isin(epoch_seconds(rows["timestamp"]) // DAY_S, group)]
        made_kwh = column(rows, "power_kw") * column(rows, "step_s") / HOUR_S
        sound = rows["power_sound"].to_numpy(bool)
        yield _Account(np.nansum(made_kwh[sound]), np.nansum(column(rows, "lost_energy_kwh")))


def _was_amended(workspace: Workspace, turbine_id: str, days: Span) -> bool:
    """Whether, since the last good run, a person has withdrawn a file of it or had any reread."""
    runs = read_table(workspace, "runs", turbine_id)
    since = runs["started_at"][runs["status"].isin(["published", "up_to_date"])].max()

    def explains(entry: Entry) -> bool:
        if entry.amended_at:
            return bool(pd.isna(since) or entry.amended_at > since)
        # An older format does not say when a file was withdrawn.
        return entry.status == "withdrawn" and entry.span.overlaps(days)

    entries = read_entries(workspace)
    return any(explains(one) for one in entries if one.active or turbine_id in one.turbines)
