"""What all settings share: they are frozen, strict about names, and fail in plain words."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from windsieve.errors import InputError


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name!r} is not an IANA time zone, such as Europe/Paris") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]


class Model(BaseModel):
    """A group of settings."""

    model_config = ConfigDict(
        frozen=True,
        serialize_by_alias=True,
        validate_by_name=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
    )

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str = "settings") -> Self:
        """Validate `values`, or raise an `InputError` that names each wrong one."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            lines = []
            for fault in error.errors():
                name = "".join(
                    f" no. {part + 1}" if isinstance(part, int) else f".{part}"
                    for part in fault["loc"]
                )
                name = re.sub(r"( no\. \d+)\.", r"\1: ", name).removeprefix(".")
                cause = fault["msg"].removeprefix("Value error, ")
                if fault["type"] == "tuple_type":
                    cause = "this takes a list, in square brackets"
                if fault["type"] == "extra_forbidden":
                    near = get_close_matches(str(fault["loc"][-1]), _setting_names(), n=1)
                    cause = "there is no such setting here" + "".join(
                        f"; try {n}" for n in near if n != fault["loc"][-1]
                    )
                lines.append(": ".join(filter(None, [where, name, cause])))
            raise InputError("\n".join(lines)) from None

    def given(self) -> dict[str, Any]:
        """The values that were set, without the defaults."""
        return self.model_dump(mode="json", exclude_unset=True)


def _setting_names(group: type[Model] = Model) -> set[str]:
    names = set(group.model_fields) if group.__module__.startswith(str(__package__)) else set()
    return names.union(*map(_setting_names, group.__subclasses__()))
