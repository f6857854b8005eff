"""An edit: it is written, published, costed, and kept in a journal so that it can be undone."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal, NamedTuple

import pandas as pd
from pydantic import BaseModel, Field, TypeAdapter

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.cleaning.stages import REACH_S
from windsieve.config.overrides import Override
from windsieve.days import ALWAYS, Span
from windsieve.errors import InputError, WindsieveError, describe
from windsieve.findings.succession import is_declared
from windsieve.review.override_file import add_override, remove_override
from windsieve.runs import answers
from windsieve.runs.catch_up import catch_up
from windsieve.store import atomic
from windsieve.store.daily import cleaned_table
from windsieve.store.findings import read_findings
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

Answer = Literal["accepted", "dismissed"]
#: The journal holds the latest edits. Older ones stay in force, and are changed by hand.
_KEPT = 1000


class Effect(BaseModel):
    """By how much a step changed the published energy, or why it could not be published."""

    made_kwh: float | None = None
    lost_kwh: float | None = None
    moved_kwh: float = 0
    """The loss that has another cause now, also beyond the span that was marked."""
    problem: str | None = None


class _Energy(NamedTuple):
    """What some turbines made and lost."""

    made_kwh: float
    lost_kwh: float
    by_cause: "pd.Series[float]"

    def since(self, before: "_Energy") -> Effect:
        moves = self.by_cause.sub(before.by_cause, fill_value=0)
        return Effect(
            made_kwh=self.made_kwh - before.made_kwh,
            lost_kwh=self.lost_kwh - before.lost_kwh,
            moved_kwh=min(moves.clip(lower=0).sum(), -moves.clip(upper=0).sum()),
        )


class Edit(BaseModel):
    """An override, or the answer to a finding."""

    edit_id: str = Field(default_factory=lambda: secrets.token_hex(8))
    at: datetime = Field(default_factory=lambda: datetime.now(UTC))
    turbine_ids: list[str]
    words: str
    override: Override | None = None
    finding_id: str | None = None
    answer: Answer | None = None
    undone: bool = False
    effect: Effect = Effect(problem="the review was stopped before it could publish")
    """That of its last step: making it, or undoing it."""

    def is_in_force(self, workspace: Workspace) -> bool:
        """An editor that was open meanwhile may have saved the file without it."""
        if self.override:
            return self.override in workspace.overrides
        held = read_findings(workspace, ["", *self.turbine_ids])
        return any(
            (one.finding_id, one.status) == (self.finding_id, self.answer)
            and (self.answer == "dismissed" or is_declared(one, workspace.settings))
            for one in held
        )

    def write(self, workspace: Workspace) -> None:
        if self.override:
            add_override(workspace, self.override)
        else:
            answer = answers.accept if self.answer == "accepted" else answers.dismiss
            answer(workspace, [self.finding_id or ""])

    def erase(self, workspace: Workspace) -> None:
        if self.override:
            remove_override(workspace, self.override)
        else:
            answers.reopen(workspace, self.finding_id or "")


_JOURNAL = TypeAdapter(list[Edit])


def edit_of_finding(workspace: Workspace, finding_id: str, answer: Answer) -> Edit:
    found = next((one for one in read_findings(workspace) if one.finding_id == finding_id), None)
    if not found or found.status != "open":
        raise InputError("that finding is no longer open. Reload the page.")
    turbine_ids = [found.turbine_id] if found.turbine_id else workspace.farms().get(found.farm, [])
    words = f"{answer.capitalize()}: {found.message}"
    return Edit(turbine_ids=turbine_ids, words=words, finding_id=finding_id, answer=answer)


def read_edits(workspace: Workspace) -> list[Edit]:
    """The latest first."""
    held = atomic.read_cache(workspace.store / "edits.json") or {}
    return _JOURNAL.validate_python(held.get("edits", []))


def make(workspace: Workspace, plan: Callable[[Workspace], Edit]) -> Edit:
    """Make the edit that `plan` gives for the workspace as it is once other edits are done."""
    with workspace.lock("review"):
        edit = plan(Workspace.open(workspace.root))
        return _carry_out(workspace, edit, edit.write)


def set_undone(workspace: Workspace, edit_id: str, undone: bool) -> Edit:
    """Undo an edit, or make it again. If another tab has done that, it is not done twice."""
    with workspace.lock("review"):
        edit = next((one for one in read_edits(workspace) if one.edit_id == edit_id), None)
        if edit is None:
            raise InputError("that edit is no longer known. Reload the page.")
        is_done = edit.undone == undone and (undone or edit.is_in_force(Workspace(workspace.root)))
        edit.undone = undone
        return (
            edit if is_done else _carry_out(workspace, edit, edit.erase if undone else edit.write)
        )


def _carry_out(workspace: Workspace, edit: Edit, change: Callable[[Workspace], None]) -> Edit:
    # What was stale already is published first, so that it is not taken for the edit's effect.
    workspace = Workspace.open(workspace.root)
    nearby = candidates(workspace.turbines(), workspace.settings)
    # A turbine's flags move the estimates of those that have it for a neighbour.
    names = [name for name, others in nearby.items() if {name, *others} & {*edit.turbine_ids}]
    was_current = _publish(workspace, names) is None
    reach = edit.override.span.widened(REACH_S) if edit.override else ALWAYS
    spans = {name: reach.within(_published(workspace, name)) for name in names}
    before = _energy(workspace, spans, edit)
    change(workspace)
    edit.effect = Edit.model_fields["effect"].default
    try:  # it is saved now, and the page must not be told otherwise
        _keep(workspace, edit)
        workspace = Workspace.open(workspace.root)
        edit.effect = Effect(problem=_publish(workspace, names))
        if was_current and not edit.effect.problem:
            edit.effect = _energy(workspace, spans, edit).since(before)
    except (WindsieveError, OSError) as error:
        edit.effect = Effect(problem=describe(error))
    with suppress(OSError):
        _keep(workspace, edit)
    return edit


def _publish(workspace: Workspace, turbine_ids: Sequence[str]) -> str | None:
    """Returns why it failed, if it did."""
    try:
        catch_up(workspace, turbine_ids, "review")
    except (WindsieveError, OSError) as error:
        return describe(error)
    return None


def _published(workspace: Workspace, turbine_id: str) -> Span:
    """Fixed beforehand, so that a night that arrives meanwhile is not counted."""
    days = cleaned_table(workspace, turbine_id).fingerprints()
    return Span.of_days(min(days), max(days)) if days else Span(0, 0)


def _energy(workspace: Workspace, spans: dict[str, Span], edit: Edit) -> _Energy:
    days = [read_table(workspace, "daily", name, span) for name, span in spans.items()]
    made, lost = (
        sum(one[name].sum() for one in days) for name in ("energy_kwh", "lost_energy_kwh")
    )
    # A cause reaches as far as its event, however long that is.
    parts = read_table(workspace, "loss_parts", edit.turbine_ids)
    return _Energy(float(made), float(lost), parts.groupby("cause")["lost_energy_kwh"].sum())


def _keep(workspace: Workspace, edit: Edit) -> None:
    others = [one for one in read_edits(workspace) if one.edit_id != edit.edit_id]
    edits = _JOURNAL.dump_python([edit, *others][:_KEPT], mode="json")
    atomic.write_json(workspace.store / "edits.json", {"edits": edits})
