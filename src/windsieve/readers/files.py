"""Several files as one frame, in which each is judged with the others."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import siblings
from windsieve.readers.budget import HeldFrames
from windsieve.readers.description import Description
from windsieve.readers.errors import NotReadingsError, errors_named
from windsieve.readers.joining import join_signals
from windsieve.readers.known_turbines import TurbineIds, without_aliases
from windsieve.readers.scada import as_split, read_unjoined, stacked
from windsieve.readers.turbine_units import check_units
from windsieve.schema.channels import MEASURED


@dataclass
class FileSet:
    """What became of some files."""

    readings: pd.DataFrame = field(default_factory=pd.DataFrame)
    descriptions: dict[Path, Description] = field(default_factory=dict)
    refused: dict[Path, InputError] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    """Those about the files together."""


def read_files(
    paths: Sequence[Path], settings: FleetSettings, options: Callable[[Path], ReadOptions]
) -> FileSet:
    """The rows of the files that can be read, with each turbine under its id."""
    found, frames, held = FileSet(), {}, HeldFrames()
    lacking: dict[Path, Description] = {}
    ids = TurbineIds(settings)

    def read(path: Path, how: ReadOptions) -> None:
        frames[path], found.descriptions[path] = read_unjoined(path, how, ids.rated_power_kw)

    for path in paths:
        try:
            read(path, options(path))
        except InputError as error:
            found.refused[path] = error
            if isinstance(error, NotReadingsError) and len(paths) > 1:
                lacking |= as_split(path, options(path), ids.rated_power_kw)
        else:
            held.append(frames[path])
    described = found.descriptions
    coarse = {p: one for p, one in described.items() if siblings.is_coarse(p.name, one.spacing_s)}
    verdicts = siblings.judge(coarse, lacking, [described[p] for p in described if p not in coarse])
    found.refused |= {p: InputError(f"{p}: {error}") for p, error in verdicts.refusals.items()}
    for path in verdicts.summaries:
        found.warnings.append(f"{path} only sums up the other files, and is not read")
        described.pop(path, None)
        found.refused.pop(path, None)
    for path in filter(verdicts.settings.__contains__, lacking):
        read(path, options(path).model_copy(update=verdicts.settings[path]))
        held.append(frames[path])
        del found.refused[path]
    if not described:
        raise InputError(
            "\n".join(map(str, found.refused.values())) or "there are no files to read"
        )

    temperatures = siblings.GuessedTemperatures()
    for path, one in described.items():
        with errors_named(path):
            temperatures.add(one)
    split = np.repeat(
        [one.split for one in described.values()], [len(frames[p]) for p in described]
    )
    rows = without_aliases(stacked([frames[path] for path in described]), settings)
    found.readings = join_signals(rows, split)
    found.warnings += _judge_units(found, ids, options)
    return found


def _judge_units(
    found: FileSet, ids: TurbineIds, options: Callable[[Path], ReadOptions]
) -> list[str]:
    files, warnings = defaultdict(list), []
    for path, one in found.descriptions.items():
        for name in one.turbines:
            files[ids(name)].append((one, options(path)))
    measured = found.readings[["timestamp", *MEASURED]]
    for key, own in measured.groupby(found.readings["turbine_id"]):
        turbine_id = str(key)
        rated_kw = ids.rated_power_kw(turbine_id)
        warnings += check_units(turbine_id, own, rated_kw, files[turbine_id])
    return warnings
