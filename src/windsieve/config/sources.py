"""Where readings come from: a vendor's files, a database, or a bucket or server."""

import re
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import Any, Self

from pydantic import Field, model_validator

from windsieve.config.reading import ReadOptions

#: What is fetched waits here, in a folder of its source's name, until it is ingested.
FETCHED = "inbox/fetched"
#: The settings that go with each kind of source.
_KINDS = {
    "path": set(),
    "database": {"query", "look_back_days"},
    "url": {"storage_options"},
}


class Source(ReadOptions):
    """Where some of the readings come from, and how they are read."""

    path: str | None = None
    """A pattern for the end of a file's path, such as `vestas/*.csv`. The first match applies."""
    replace_same_name: bool = False
    """Whether a file takes the place of the one that came under its path, as a correction."""
    name: str | None = None
    """What a `database` or a `url` is called in paths and alerts."""
    database: str | None = Field(None, repr=False)
    """A SQLAlchemy URL to fetch rows from. `${NAME}` stands for an environment variable."""
    query: str | None = None
    """The SQL that selects the rows, in which `:since` is the earliest time that is wanted."""
    look_back_days: float = Field(3, ge=0, le=36_500)
    """Late and corrected rows are fetched if they are at most this much older than the latest."""
    url: str | None = Field(None, repr=False)
    """The files to fetch, such as `s3://bucket/exports/*.csv`."""
    storage_options: dict[str, Any] = Field(default_factory=dict, repr=False)
    """What fsspec needs for the `url`, such as `key`, `secret` and `endpoint_url`."""

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        kinds = [kind for kind in _KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            raise ValueError("give one of path, database and url")
        for kind, own in _KINDS.items():
            if kind not in kinds and (stray := own & self.model_fields_set):
                raise ValueError(f"{min(stray)} is for a source with a {kind}")
        if self.database is not None and not (self.query or "").strip():
            raise ValueError('give a query, such as "SELECT * FROM scada WHERE ts >= :since"')
        if self.url is not None and "://" not in self.url and "${" not in self.url:
            raise ValueError("url must begin with a protocol, such as s3:// or file://")
        if self.is_fetched and not re.fullmatch(r"[^\W_]([\w -]{0,58}\w)?", self.name or ""):
            raise ValueError('give a name of letters, digits, - and _, such as "historian"')
        return self

    @property
    def is_fetched(self) -> bool:
        return self.path is None

    @property
    def folder(self) -> str:
        """Where the workspace puts what it fetches from here."""
        return f"{FETCHED}/{self.name}"

    def matches(self, path: PurePath) -> bool:
        pattern = self.folder if self.path is None else self.path
        pattern = pattern.lower().replace("**/", "*").strip("/")
        text = "/" + path.as_posix().lower()
        return fnmatchcase(text, f"*/{pattern}") or fnmatchcase(text, f"*/{pattern}/*")
