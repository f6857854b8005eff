"""What a command would print, for a caller in Python: lines are printed, and warnings issued."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from windsieve.errors import InputError
from windsieve.progress import Listener, listening


class RefusedError(InputError):
    """Names every refusal, so that none is issued as a warning too."""


class _Printer(Listener):
    def __init__(self) -> None:
        self.warnings: list[str] = []

    def say(self, text: str) -> None:
        # The stream is the caller's, so what it cannot encode is escaped here.
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)

    def warn(self, text: str) -> None:
        self.warnings.append(text)


@contextmanager
def printing() -> Iterator[None]:
    """Warnings wait for the end, since a filter may raise them, which would cut the work short."""
    printer, refusals_raised = _Printer(), False
    try:
        with listening(printer):
            yield
    except RefusedError:
        refusals_raised = True
        raise
    finally:
        for text in printer.warnings:
            if not (refusals_raised and text.startswith("Error: ")):
                warnings.warn(re.sub("^(Warning|Error): ", "", text), stacklevel=4)
