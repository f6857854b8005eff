"""`windsieve.Reference`: what was fitted, kept outside a workspace."""

import json
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd
from pydantic import TypeAdapter

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.cleaning.modes.farm_limit import sharing_limits
from windsieve.cleaning.saved import SavedFit
from windsieve.cleaning.stages import METHOD_VERSION
from windsieve.config.cleaning import CleanSettings
from windsieve.config.fleet import FleetSettings
from windsieve.days import moment
from windsieve.errors import InputError
from windsieve.ordering import natural_key
from windsieve.readers.description import listed
from windsieve.runs.neighbourhoods import stored_neighbourhood
from windsieve.runs.references import current_reference
from windsieve.store import atomic
from windsieve.store.workspace import LABEL_FILE, Workspace

#: Of the file. Every later release reads it.
_FORMAT = 1
_FITS = TypeAdapter(dict[str, SavedFit])
#: A copy of a workspace's file does not name its turbine, and neither need a frame.
_NO_NAMES = ("", "turbine")


class Reference:
    """What is normal for a turbine or a farm. It comes from `fit`, `load` or `Farm.reference`.

    With it, `clean` infers nothing from the rows that it is given.
    """

    def __init__(self, fits: Mapping[str, SavedFit]) -> None:
        self._fits = dict(sorted(fits.items(), key=lambda one: natural_key(one[0])))

    @property
    def turbines(self) -> list[str]:
        """The turbines' ids."""
        return list(self._fits)

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as JSON, which later releases load."""
        fits = _FITS.dump_python(self._fits, mode="json", by_alias=True)
        atomic.write_json(Path(path).expanduser(), {"format": _FORMAT, "turbines": fits})

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read what `save` wrote, or one of the files in a workspace's `references/`."""
        try:
            held = json.loads(Path(path).expanduser().read_bytes())
            is_newer = held.get("format", _FORMAT) > _FORMAT
            fits = held.get("turbines", {}) if "format" in held else {_owner(Path(path)): held}
            is_newer = is_newer or any(
                one["method_version"] > METHOD_VERSION for one in fits.values()
            )
            loaded = {} if is_newer else _FITS.validate_python(fits)
        except OSError as error:
            raise InputError(f"{path}: the reference cannot be read: {error.strerror}.") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            is_newer, loaded = False, {}
        if is_newer:
            raise InputError(f"{path} was saved by a later release. Upgrade windsieve.")
        if not loaded:
            raise InputError(f"{path} is no reference that windsieve saved, or is damaged.")
        return cls(loaded)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reference) and self._fits == other._fits

    def __hash__(self) -> int:
        return hash(tuple(self._fits))

    def __repr__(self) -> str:
        edges = [
            moment(s)
            for fit in self._fits.values()
            if (w := fit.window)
            for s in (w.start, w.end - 1)
        ]
        days = f", fitted on {min(edges):%Y-%m-%d} to {max(edges):%Y-%m-%d}" if edges else ""
        return f"<windsieve.Reference of {listed(self.turbines) or 'one turbine'}{days}>"


def of_turbines(turbines: Mapping[str, CleanedTurbine], settings: FleetSettings) -> Reference:
    """What these turbines were cleaned with."""
    return Reference(
        {
            name: SavedFit(
                fitted=one.reference,
                window=one.window,
                method_version=METHOD_VERSION,
                neighbourhood=one.neighbourhood,
                **_place(settings, name, turbines),
            )
            for name, one in turbines.items()
        }
    )


def of_workspace(workspace: Workspace) -> Reference:
    """The references in force."""
    names = workspace.turbines()
    fits = {
        name: SavedFit(
            fitted=stored.reference,
            window=stored.window,
            method_version=stored.method_version,
            neighbourhood=stored_neighbourhood(workspace, name),
            **_place(workspace.settings, name, names),
        )
        for name in names
        if (stored := current_reference(workspace, name))
    }
    if not fits:
        raise InputError(f"{workspace.root} has no reference yet. Run `backfill` first.")
    return Reference(fits)


def with_ratings(settings: FleetSettings, reference: Reference) -> FleetSettings:
    """With the farm, retirement and given rating of each turbine, where the settings have none."""
    turbines = dict(settings.turbines)
    for name, fit in reference._fits.items():
        own = settings.turbine(name)
        known = {
            "farm": None if own.farm else fit.farm,
            "retired": None if own.retired else fit.retired,
            "rated_power_kw": None
            if settings.rated_power_kw(name)
            else fit.fitted.settings.rated_power_kw,
        }
        if name and (update := {key: value for key, value in known.items() if value}):
            turbines[settings.turbine_id(name)] = own.model_copy(update=update)
    return settings.model_copy(update={"turbines": turbines})


def fits_for(
    reference: Reference, readings: pd.DataFrame, settings: FleetSettings, *, named: bool
) -> dict[str, SavedFit]:
    """The fits under the names that the readings use. `named` says that a column gave those."""
    fits = dict(reference._fits)
    has_times = (
        readings["timestamp"]
        .notna()
        .groupby(readings["turbine_id"])
        .any()
        .drop("", errors="ignore")
    )
    if len(fits) == len(has_times) == 1:
        [(saved_as, fit)], [name] = fits.items(), has_times.index
        if saved_as in _NO_NAMES:
            fits = {name: fit}
        elif saved_as != name and not named:
            fits = {name: _noting(fit, f"The reference is that of {saved_as}.")}
    for name, is_timed in has_times.items():
        if (name := str(name)) not in fits:
            near = "".join(f" Is it {one!r}?" for one in get_close_matches(name, fits, 1))
            known = listed(list(fits)) or "one with no name"
            raise InputError(
                f"the reference has no turbine {name!r}, only {known}.{near} "
                "Fit one with it, or leave its rows out."
            )
        fit = fits[name]
        if is_timed != (fit.window is not None):
            had, has = ("no times", "them") if is_timed else ("times", "none")
            raise InputError(
                f"{name}: its reference was fitted on rows with {had}, and these have {has}."
            )
        for setting in _differences(settings, name, fit):
            raise InputError(
                f"{name}: its reference was fitted with other settings of {setting}. "
                "Leave that out, since the reference holds it, or fit again."
            )
        if fit.method_version < METHOD_VERSION:
            fits[name] = _noting(
                fit, "An earlier release fitted the reference. A new fit may be better."
            )
    return fits


def _owner(path: Path) -> str:
    """The turbine of a workspace's own file, while that lies in its folder."""
    label = atomic.read_cache(path.expanduser().absolute().parent.parent / LABEL_FILE) or {}
    return str(label.get("turbine_id", ""))


def _place(settings: FleetSettings, turbine_id: str, others: Collection[str]) -> dict[str, Any]:
    limits = sharing_limits(settings, turbine_id, lambda: others)
    own = settings.turbine(turbine_id)
    return {"farm": own.farm, "retired": own.retired, "limits": tuple(limits.items())}


def _noting(fit: SavedFit, note: str) -> SavedFit:
    return fit.model_copy(update={"fitted": fit.fitted.noting(note)})


def _differences(settings: FleetSettings, turbine_id: str, fit: SavedFit) -> Iterator[str]:
    """What is asked for now, and is not what the fit was made with. It would have no effect."""
    asked: CleanSettings = settings.cleaning(turbine_id)
    for name in sorted(asked.model_fields_set):
        if all(getattr(asked, name) != getattr(era.settings, name) for _, era in fit.fitted.eras()):
            yield name
    declared = settings.declared(turbine_id)
    for name in ("modes", "changes"):
        if not set(getattr(declared, name)) <= set(getattr(fit.fitted.declared, name)):
            yield name
