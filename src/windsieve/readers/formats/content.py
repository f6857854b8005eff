"""What a format is given to read, and the parts that it finds there."""

import shutil
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import IO

from windsieve.config.reading import ReadOptions
from windsieve.readers.budget import Allowance
from windsieve.readers.formats.table import RawTable

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Part:
    """A place that may hold a table. It can be opened until the next part is asked for."""

    containers: tuple[str, ...] = ()
    """The names of the formats around it, the outermost first."""
    files: tuple[str, ...] = ()
    """The names of the archive members that lead to it, the outermost first."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """All the sheets of its workbook."""

    @property
    def member(self) -> str | None:
        return "/".join(filter(None, [*self.files, self.sheet])) or None

    def within(self, container: str) -> "Part":
        return replace(self, containers=(*self.containers, container))


Parts = Generator[tuple[Part, Callable[[], RawTable]]]


@dataclass(frozen=True)
class Content:
    """The bytes of a file, or of something packed inside one."""

    open: Opener
    part: Part
    """Where in the file these bytes are."""
    options: ReadOptions
    unpacked_bytes: Allowance
    members: Allowance
    """All of a file's contents share these two."""
    parts_of: Callable[["Content"], Parts]
    """Finds the parts of content in any format. An archive calls it on what it holds."""

    def inner_parts(self, opener: Opener, part: Part) -> Parts:
        """The parts of something that is packed inside this content."""
        return self.parts_of(replace(self, open=opener, part=part))

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The bytes as a file that can be read in any order. Packed ones are copied to disk."""
        with ExitStack() as stack:
            file = stack.enter_context(self.open())
            if self.part.containers:
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(file, copy)
                file = copy
            yield file
