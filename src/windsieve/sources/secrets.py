"""Fills in `${NAME}` and `${prefect:name}`, and keeps secrets out of all that is said."""

import os
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, unquote

from windsieve.readers.columns.turbines import TURBINE_NAME
from windsieve.sources.errors import SourceError

#: Gives the value of the Prefect Secret block that has a name.
BlockReader = Callable[[str], str]

_PLACEHOLDER = re.compile(r"\$\{(prefect:)?([^{}]*)\}")
#: The options and the parts of a URL's query whose values are secret, however they were given.
_SECRET_NAME = re.compile("pass|pwd|secret|token|key|sig|auth|credential|connect", re.I)
_LOGIN_OR_QUERY = re.compile(r"""(?<=://)[^\s/]*@|(?<=\?)[^\s'"]+=[^\s'"]*""")
_MASK = "***"


class Secrets:
    """Those of one fetch from one source."""

    def __init__(self, read_block: BlockReader | None) -> None:
        self._read_block = read_block
        self._filled: dict[str, str] = {}
        self._found: set[str] = set()

    def url(self, template: str) -> str:
        """A value that stands for a user, a password or a parameter may hold any character."""
        shape = _PLACEHOLDER.sub(lambda found: "x" * len(found[0]), template)
        login = re.search("://[^/]*@", shape)

        def fill(found: re.Match[str]) -> str:
            in_login = login and login.start() < found.start() < login.end()
            is_parameter = re.search(r"[?&][^?&=/]+=$", shape[: found.start()])
            value = self._value(found)
            return quote(value, safe="") if in_login or is_parameter else value

        url = _PLACEHOLDER.sub(fill, template)
        # A password that is written out with an @ is split there, and its end taken for the host.
        for password in re.findall("://[^:/]*:(.*)@", url):
            self._found.update([password, *re.split("[@/?#]", password)])
        self._found.update(re.findall("://([^:/@]+)@", url))  # a token alone
        for name, value in re.findall("[?&]([^?&=]+)=([^&]*)", url):
            if _SECRET_NAME.search(name):
                self._found.add(value)
        return url

    def options(self, value: Any, secret: bool = False) -> Any:
        """`value`, with every text in it filled in."""
        if isinstance(value, dict):
            return {
                name: self.options(one, secret or bool(_SECRET_NAME.search(name)))
                for name, one in value.items()
            }
        if isinstance(value, list):
            return [self.options(one, secret) for one in value]
        if not isinstance(value, str):
            return value
        text = self.url(value) if "://" in value else _PLACEHOLDER.sub(self._value, value)
        self._found.update([text] if secret else [])
        return text

    def masked(self, words: str) -> str:
        """A library's message without any secret, and without the login or query of any URL."""
        shown = dict.fromkeys(self._found, _MASK) | self._filled
        forms = {
            form: name
            for secret, name in shown.items()
            for form in (secret, unquote(secret), quote(secret, safe=""), repr(secret)[1:-1])
        }
        return _LOGIN_OR_QUERY.sub(_MASK, _replaced(words, forms))

    def stand_ins(self, template: str) -> dict[str, str]:
        """For each name in a URL's path that has a placeholder in it, the name as written."""
        stand_ins: dict[str, str] = {}
        for name in filter(_PLACEHOLDER.search, re.split("[/?]", template)):
            *folders, last = _PLACEHOLDER.sub(self._value, name).split("?")[0].split("/")
            # A value may be a whole URL, whose file or a folder such as WT07 names the turbine.
            hidden = (
                [one for one in folders if not TURBINE_NAME.fullmatch(one)] if folders else [last]
            )
            stand_ins |= dict.fromkeys(hidden, name)
        return stand_ins

    def _value(self, placeholder: re.Match[str]) -> str:
        in_block, name = placeholder.groups()
        if not in_block:
            if (value := os.environ.get(name)) is None:
                raise SourceError(f"the environment variable {name} is not set.")
        elif self._read_block:
            value = self._read_block(name)
        else:
            raise SourceError(
                f"{placeholder[0]} is a Prefect block, which only the flows can read. Run "
                "`windsieve nightly` or `windsieve backfill`, or use an environment variable."
            )
        self._filled[value] = placeholder[0]
        return value


def _replaced(text: str, replacements: dict[str, str]) -> str:
    """A very short secret is replaced only as a whole word, or no message could be read."""
    patterns = (
        re.escape(one) if len(one) > 3 else rf"(?<!\w){re.escape(one)}(?!\w)"
        for one in sorted(filter(None, replacements), key=len, reverse=True)
    )
    pattern = "|".join(patterns)
    return re.sub(pattern, lambda found: replacements[found[0]], text) if pattern else text
