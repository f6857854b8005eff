"""What the page asks for, as an override."""

from pydantic import BaseModel, Field

from windsieve.config.overrides import Override
from windsieve.days import Span, moment
from windsieve.errors import InputError
from windsieve.readers.description import printable
from windsieve.readers.time.entered import EnteredTimes
from windsieve.schema.causes import CAUSES, cause_in
from windsieve.schema.reasons import OPERATION_REASONS, REASONS
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

_HEALTHY = "healthy"


class _Request(BaseModel):
    turbine_id: str
    cause: str = ""
    note: str = Field("", max_length=1000)

    def _words(self, *, can_have_cause: bool = True) -> str:
        """The cause and the note. A dash keeps the note's first word from passing for a cause."""
        if self.cause and self.cause not in CAUSES:
            raise InputError(f"{self.cause!r} is no cause.")
        note = " ".join(printable(self.note).split())
        if note and (self.cause or (can_have_cause and cause_in(note))):
            return f"{self.cause} - {note}".lstrip()
        return self.cause or note


class Mark(_Request):
    """A span that is healthy, or is flagged for a reason. Its times are as a person types them."""

    start: str
    end: str
    reason: str

    def override(self, workspace: Workspace) -> Override:
        if self.reason not in (_HEALTHY, *REASONS):
            raise InputError(f"{self.reason!r} is no reason.")
        if self.cause and self.reason not in OPERATION_REASONS:
            raise InputError(f"rows that are marked {self.reason} lose nothing, so have no cause.")
        span = self._span(workspace.settings.report_timezone)
        rows = read_table(workspace, "cleaned", self.turbine_id, span)
        if rows[["wind_speed_ms", "power_kw"]].dropna().empty:
            raise InputError("no row in that span has both wind and power, so none can be marked.")
        # It begins with a code, so no spreadsheet takes it for a formula.
        said = self._words(can_have_cause=self.reason in OPERATION_REASONS)
        words = ": ".join(filter(None, [self.reason, said]))
        return Override(self.turbine_id, span, "good" if self.reason == _HEALTHY else "bad", words)

    def _span(self, zone: str) -> Span:
        start, end = self.start.strip(), self.end.strip()
        times = EnteredTimes([start, end], zone)
        try:
            span = Span(times.span(start).start, times.span(end).end)
        except ValueError as error:
            raise InputError(str(error)) from None
        if span.start >= span.end:
            raise InputError(f"the end, {end}, is not after the start, {start}.")
        return span


class Cause(_Request):
    """The cause of the event that holds at a time."""

    cause: str = Field(min_length=1)
    time_s: int = Field(ge=0, lt=2**33)

    def override(self, workspace: Workspace) -> Override:
        events, time = read_table(workspace, "events", self.turbine_id), moment(self.time_s)
        events = events[
            (events["start"] <= time) & (time < events["end"]) & events["cause"].notna()
        ]
        if events.empty:
            raise InputError("no event with a loss holds at that time now. Reload the page.")
        span = Span(*(int(events[edge].iloc[0].timestamp()) for edge in ("start", "end")))
        return Override(self.turbine_id, span, "cause", self._words())
