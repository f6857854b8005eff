"""One table's rows as standard frames, with its description."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.readers import tags
from windsieve.readers.columns.names import ranked
from windsieve.readers.columns.turbines import TURBINE_NAME
from windsieve.readers.convert import Rating, batches
from windsieve.readers.counts import RowCounter
from windsieve.readers.description import Description
from windsieve.readers.errors import NeedsOptionError
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.table import RawTable
from windsieve.readers.plan import ReadingPlan, check_readings
from windsieve.readers.turbine_names import DefaultTurbine, dated_name, signal_in

#: A table's or a file's standard frames, followed by one description of them all.
Items = Iterator[pd.DataFrame | Description]


def with_signals(table: RawTable, options: ReadOptions, title: str = "") -> RawTable:
    """The table with its signals' names in its header, or a refusal if it holds too few.

    `title` is the name of its sheet or file, which may be the signal of all of its columns.
    """
    if options.tag_pattern:
        table = tags.pivoted(table, options)
    elif options.split_signals and (signal := signal_in(title)):
        table = _titled(table, signal)
    try:
        check_readings(table.header, options)
    except NeedsOptionError:
        if options.tag_pattern or not tags.looks_tagged(table.header):
            raise
        raise NeedsOptionError(
            "it has rows of tag, time and value. Say how a tag names its turbine and signal, as "
            "in --tag-pattern '(?P<turbine>WT[0-9]+)[.](?P<signal>.+)'."
        ) from None
    return table


def _titled(table: RawTable, signal: str) -> RawTable:
    """A sheet such as "Wind speed", whose columns are the time and the turbines."""
    header = table.header
    times = {index for _, index in ranked(header.parsed, "timestamp")}
    turbines = [index for index, name in enumerate(header.names) if name and index not in times]
    if not all(
        TURBINE_NAME.fullmatch(header.names[index]) or not header.parsed[index].meanings
        for index in turbines
    ):
        return table
    names, labels = (
        [f"{text} {signal}" if index in turbines else text for index, text in enumerate(texts)]
        for texts in (header.names, header.labels)
    )
    return replace(table, header=replace(header, names=names, labels=labels))


def table_items(plan: ReadingPlan, part: Part, turbine: DefaultTurbine, rating: Rating) -> Items:
    counter = RowCounter()
    for batch in batches(plan, part.member, rating):
        counter.add(batch)
        yield batch.frame
    description = counter.describe(plan, " in ".join(reversed(part.containers)))
    from_stem = turbine.from_stem and not plan.names_turbines
    yield replace(
        description,
        warnings=(*description.warnings, *(dated_name(plan.turbine) if from_stem else ())),
        members=(part.member,) if part.member else (),
        turbine_from_stem=from_stem,
    )
