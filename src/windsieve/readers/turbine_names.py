"""The turbine of a table that has no turbine column: by the options, a note, a sheet or a path."""

import re
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

from windsieve.config.reading import ReadOptions
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import parse, penalty, plain
from windsieve.readers.columns.turbines import TURBINE_NAME, noted_turbine
from windsieve.readers.formats.content import Part
from windsieve.readers.formats.paths import stem
from windsieve.readers.time.dates import MONTHS
from windsieve.schema.channels import CHANNELS, MEASURED

#: Words in the names of sheets, files and folders that say nothing about the turbine.
_GENERIC_WORDS = """sheet tabelle feuil feuille hoja 工作表 年 月 data daten donnees datos 数据
    scada export readings raw part page week month year q csv min"""
_GENERIC = frozenset(MONTHS).union(_GENERIC_WORDS.split())


class DefaultTurbine(NamedTuple):
    """The turbine of rows that do not name one. It is None if the pattern found nothing."""

    turbine: str | None
    from_stem: bool = False


def default_turbine(
    path: Path, part: Part, header: Header, options: ReadOptions, alone: bool
) -> DefaultTurbine:
    """The turbine of a table. `alone` says that it is its workbook's only sheet of readings."""
    inner = [PurePosixPath(name) for name in reversed(part.files)]
    sheet = [PurePosixPath(part.sheet)] if part.sheet else []
    named = next(filter(None, (named_turbine(n, options) for n in (*inner, path, *sheet))), None)
    if named := named or noted_turbine(header.notes):
        return DefaultTurbine(named)
    if options.turbine_pattern:
        return DefaultTurbine(None)
    # The tables that share one turbine's signals are named after those too, as T1_wind.csv is.
    bare = _without_signal if options.split_signals else str
    if part.sheet and not alone and (name := bare(part.sheet)) and not _is_generic(name):
        return DefaultTurbine(name.strip())
    for member in inner:
        for name in map(bare, (stem(member.name), *reversed(member.parent.parts))):
            if name and not _is_generic(name):
                return DefaultTurbine(name, from_stem=True)
    name = bare(stem(path.name))
    return DefaultTurbine(_folder_turbine(path, name) or name or "turbine", from_stem=True)


def signal_in(title: str) -> str | None:
    """The words in a sheet's or a file's name that name a signal, with their unit."""
    name = parse(title)
    known = [
        word
        for word in name.words
        if word not in name.unknown
        and word.text not in _GENERIC
        and parse(word.text).meanings != {"turbine"}
    ]
    words = name.text[known[0].start : known[-1].end] if known else ""
    is_signal = any(penalty(parse(words), role) is not None for role in (*MEASURED, *CHANNELS))
    is_energy = bool(words) and penalty(parse(f"{words} kWh"), "energy_kwh") is not None
    return words if is_signal or is_energy else None


def _without_signal(title: str) -> str:
    signal = signal_in(title)
    return parse(title).text.replace(signal, "", 1).strip(" _-.()[]") if signal else title


def path_turbine(path: Path, options: ReadOptions) -> str | None:
    """The turbine that the options or the path name. A stem counts only if it is like WT07."""
    name = stem(path.name)
    short = name if re.fullmatch(r"[A-Za-z]{1,3}[ _-]?\d{1,5}", name) else None
    return named_turbine(path, options) or _folder_turbine(path, name) or short


def _folder_turbine(path: Path, own_name: str) -> str | None:
    """The turbine of a path such as WT07/2024/03/13.csv, of which `own_name` is the 13."""
    for name in filter(None, (own_name, *(folder.name for folder in path.absolute().parents))):
        if found := TURBINE_NAME.fullmatch(name):
            return found[1] or found[0]
        if not (_is_generic(name.rpartition("=")[2]) or name.isdigit()):
            break
    return None


def dated_name(turbine: str) -> list[str]:
    """A warning if a turbine that is named after its file would have another name tomorrow."""
    if not re.search(r"(?<!\d)20\d\d([-_.]?)(0[1-9]|1[012])\1[0-3]\d(?!\d)", turbine):
        return []
    return [
        f'the turbine was named "{turbine}" after the file, so each day\'s file is a new turbine; '
        "give --turbine-pattern or --turbine-id"
    ]


def _is_generic(name: str) -> bool:
    """Whether a name is like Sheet2, March or 2021-03. A bare 07 is a turbine."""
    words = re.findall(r"[^\W\d_]+", plain(name))
    return (
        all(word in _GENERIC for word in words) if words else bool(re.search(r"(19|20)\d\d", name))
    )


def named_turbine(path: PurePath, options: ReadOptions) -> str | None:
    """The turbine that `turbine_id` gives, or that `turbine_pattern` finds in the file's name."""
    if options.turbine_id:
        return options.turbine_id
    pattern = options.turbine_pattern
    # A pattern with a slash is about the folders too.
    whole = path.absolute() if isinstance(path, Path) else path
    if pattern and (found := re.search(pattern, whole.as_posix() if "/" in pattern else path.name)):
        return found[1 if found.re.groups else 0] or None
    return None
