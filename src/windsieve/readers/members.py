"""A file's tables: which of its members and sheets hold readings, and their rows."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import siblings
from windsieve.readers.budget import Allowance
from windsieve.readers.convert import Rating
from windsieve.readers.description import Description, listed, merged
from windsieve.readers.errors import (
    EmptyError,
    IsLogError,
    NeedsOptionError,
    NotReadingsError,
    errors_named,
)
from windsieve.readers.formats.containers import file_parts
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.paths import stem
from windsieve.readers.formats.table import RawTable
from windsieve.readers.plan import ReadingPlan, check_not_curve, make_plan
from windsieve.readers.tables import Items, table_items, with_signals
from windsieve.readers.turbine_names import DefaultTurbine, default_turbine


class Members:
    """Reads a file. A table that may be a summary, or lacks a signal, waits for the others."""

    def __init__(self, path: Path, origin: Path, options: ReadOptions, rating: Rating) -> None:
        self._path, self._origin, self._options, self._rating = path, origin, options, rating
        self._rows = Allowance.of_rows(path.stat().st_size)
        self._taken: list[Description] = []
        self._temperatures = siblings.GuessedTemperatures()
        self._passed_over: dict[str, NotReadingsError] = {}

    def items(self) -> Items:
        """The file's frames, and last its description."""
        coarse: dict[str, Description] = {}
        for part, plan, turbine in self._plans(self._options):
            with self._noting_refusal(part):
                if part.member and siblings.is_coarse(part.member, plan.spacing_s()):
                    coarse[part.member] = self._described(part, plan, turbine)
                else:
                    yield from self._take(part, plan, turbine)
        verdicts = siblings.judge(coarse, self._lacking(), self._taken)
        for error in verdicts.refusals.values():
            raise error
        yield from self._take_again(verdicts.settings)
        if not sum(description.rows for description in self._taken):
            # A refusal that names a remedy is the most useful one to show.
            errors = sorted(
                self._passed_over.values(),
                key=lambda e: (not isinstance(e, NeedsOptionError), isinstance(e, IsLogError)),
            )
            raise errors[0] if errors else InputError("it holds no readings.")
        yield merged(self._taken, self._skipped(verdicts.summaries))

    def _take(self, part: Part, plan: ReadingPlan, turbine: DefaultTurbine) -> Items:
        for item in table_items(plan, part, turbine, self._rating):
            if isinstance(item, Description):
                self._temperatures.add(item)
                self._taken.append(item)
                self._passed_over.pop(part.member or "", None)
            else:
                self._rows.spend(len(item))
                yield item

    def _take_again(self, settings: Mapping[str, dict[str, object]]) -> Items:
        for added in {repr(one): one for one in settings.values()}.values():
            members = {member for member, own in settings.items() if own == added}
            for part, plan, turbine in self._plans(self._options.model_copy(update=added), members):
                with self._noting_refusal(part):
                    yield from self._take(part, plan, turbine)

    def _described(self, part: Part, plan: ReadingPlan, turbine: DefaultTurbine) -> Description:
        rows = Allowance(self._rows.left, self._rows.refusal)
        for item in table_items(plan, part, turbine, self._rating):
            if isinstance(item, Description):
                return item
            rows.spend(len(item))
        raise AssertionError("a table ends with its description")

    def _lacking(self) -> dict[str, Description]:
        """The members that were passed over, but hold some signal."""
        refusals, found = dict(self._passed_over), {}
        members = {m for m, error in refusals.items() if m and isinstance(error, NeedsOptionError)}
        if not members or self._options.split_signals or len(members) + len(self._taken) < 2:
            return {}
        options = self._options.model_copy(update={"split_signals": True})
        for part, plan, turbine in self._plans(options, members, tolerated=InputError):
            with suppress(InputError):
                found[part.member or ""] = self._described(part, plan, turbine)
        self._passed_over = refusals
        return found

    def _skipped(self, summaries: Collection[str]) -> list[str]:
        names = [
            name
            for name, error in self._passed_over.items()
            if name not in summaries and not isinstance(error, EmptyError | IsLogError)
        ]
        return [
            *(f"{name} only sums up the other tables, and is not read" for name in summaries),
            *([f"no readings were found in {listed(names)}"] if names else []),
        ]

    def _plans(
        self,
        options: ReadOptions,
        only: Collection[str] | None = None,
        tolerated: type[InputError] = NotReadingsError,
    ) -> Iterator[tuple[Part, ReadingPlan, DefaultTurbine]]:
        for part, table, alone in self._tables(options, only):
            plan = None
            with suppress(tolerated), self._noting_refusal(part):
                turbine = default_turbine(self._origin, part, table.header, options, alone)
                plan = make_plan(table, options, turbine.turbine)
            if plan:
                yield part, plan, turbine

    def _tables(
        self, options: ReadOptions, only: Collection[str] | None
    ) -> Iterator[tuple[Part, RawTable, bool]]:
        """Each table that names its signals, and whether it is the only one in its workbook."""
        waiting: list[tuple[Part, RawTable]] = []
        count = 0
        for part, open_table in file_parts(self._path, options):
            with self._noting_refusal(part):
                if only is None or part.member in only:
                    title = part.sheet or stem(part.member or self._origin.name)
                    table = with_signals(open_table(), options, title)
                    if part.member and len(part.sheets) != 1:
                        check_not_curve(table, options)
                    waiting.append((part, table))
                    count += 1
            last = not part.sheets or part.sheet == part.sheets[-1]
            if last or count > 1:
                yield from ((*each, count == 1) for each in waiting)
                waiting, count = [], 0 if last else count

    @contextmanager
    def _noting_refusal(self, part: Part) -> Iterator[None]:
        try:
            with errors_named(part.member):
                yield
        except NotReadingsError as error:
            self._passed_over[part.member or ""] = error
