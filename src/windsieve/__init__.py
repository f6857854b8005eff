"""Find, explain and correct outliers in wind-turbine SCADA data.

`open` and the names in `__all__` are the public interface. Every module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windsieve.errors import InputError, WindsieveError

if TYPE_CHECKING:
    from windsieve.api import clean, fit, read
    from windsieve.farm.farm import Farm
    from windsieve.farm.farm import open as open
    from windsieve.result import Result
    from windsieve.saved_reference import Reference

# Without `open`, so that `from windsieve import *` does not hide the built-in one.
__all__ = ["Farm", "InputError", "Reference", "Result", "WindsieveError", "clean", "fit", "read"]

# Loaded on first use, so that the command line starts without pandas.
_HOMES = {
    "clean": "api",
    "fit": "api",
    "read": "api",
    "Reference": "saved_reference",
    "Result": "result",
    "open": "farm.farm",
    "Farm": "farm.farm",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windsieve' has no attribute {name!r}")
    return getattr(import_module(f"windsieve.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "open"]
