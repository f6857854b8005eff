"""Words for the commands that windsieve prints, and that users paste into their shell."""

import re
import shlex
import sys


def quoted(word: object) -> str:
    """One argument. Windows' cmd knows only double quotes, and its paths are full of `\\`."""
    text = str(word)
    if sys.platform == "win32":
        return text if re.fullmatch(r"[\w.:/\\-]+", text) else '"' + text.replace('"', '""') + '"'
    return shlex.quote(text)
