"""`overrides.csv`: the spans that an operator has marked as good or bad, or given a cause."""

from typing import Literal, NamedTuple

from windsieve.days import Span

Mark = Literal["good", "bad", "cause"]
COLUMNS = ("turbine_id", "start", "end", "mark", "reason")
TEMPLATE = f"""\
# One line for each span that you know better than the detector does. Later lines win.
# turbine_id  a turbine, or * for all
# start, end  inclusive days (2024-03-01), or times (2024-03-01 06:00) with the end left out.
#             Both are in report_timezone unless they carry an offset.
# mark        good or bad; or cause, which changes no flag and says why a loss happened
# reason      your words. For a bad span, begin with a reason code to have it counted as that,
#             and follow it with a cause, such as fault, maintenance or grid:
#             WT07,2024-03-01,2024-03-02,bad,curtailed: grid order 118
#             For the mark cause, begin with the cause.
{",".join(COLUMNS)}
"""


class Override(NamedTuple):
    """One line of the file."""

    turbine_id: str
    span: Span
    mark: Mark
    reason: str

    @property
    def good(self) -> bool:
        return self.mark == "good"
