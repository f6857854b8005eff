"""Bytes in any usual encoding, as chunks of whole UTF-8 lines."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO

import chardet.registry

from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.errors import NotReadingsError

#: A turbine-year of a few channels fits in one chunk.
CHUNK_BYTES = 4 << 20
#: A quoted cell may run over this many lines. Beyond that its quote was never closed.
CELL_LINES = 20


#: What chardet may choose from. Given all that it knows, it takes one accented letter for Baltic,
#: Cyrillic or DOS text. GB18030 includes GBK.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "cp1252", "gb18030"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32"),
)
#: The guess rests on this many lines that are not ASCII, so later damage cannot change it.
_SAMPLE_LINES = 10
_SCAN_BYTES = 1 << 16
_CONTROL_CHARACTER = re.compile(rb"[\0-\x08\x0e-\x1f]")
#: Text has fewer unprintable characters than this share. Random bytes have twice as many.
_UNPRINTABLE_SHARE = 0.05
_NOT_TEXT = "it is not a CSV, Excel, Parquet, gzip or zip file. If it is text, give --encoding."


def guess_encoding(file: IO[bytes]) -> str:
    """The encoding of a text file. A binary file is refused."""
    found = chardet.detect(_sample(file), include_encodings=_ENCODINGS, compat_names=False)
    if found["encoding"] is None:
        raise NotReadingsError(_NOT_TEXT)
    return "utf-8" if found["encoding"] == "ascii" else found["encoding"]


def encoding_of_names(names: Iterable[bytes], given: str | None) -> str:
    """That of the names in a zip: UTF-8, DOS's code page, or GBK unless another is `given`."""
    sample = b"\n".join(name for name in names if not name.isascii())
    if not sample:
        return "ascii"
    encodings = ("utf-8", "cp437", chardet.registry.lookup_encoding(given or "") or "gb18030")
    found = chardet.detect(
        sample, include_encodings=encodings, no_match_encoding="cp437", compat_names=False
    )
    return found["encoding"] or "cp437"


def check_is_text(lines: list[str]) -> None:
    """Refuse a binary file whose first bytes passed for text, by its first decoded lines."""
    text = "\n".join(lines)[:1000]
    unprintable = sum(not (char.isprintable() or char.isspace()) for char in text)
    if unprintable > max(20, _UNPRINTABLE_SHARE * len(text)):
        raise NotReadingsError(_NOT_TEXT)


def small_text(data: bytes) -> str:
    """A short file's text, with line feeds."""
    return b"".join(chunks(io.BytesIO(data), small_encoding(data))).decode()


def small_encoding(data: bytes) -> str:
    """Valid UTF-8 is read as that, with no guess."""
    is_utf8 = b"\0" not in data and data.decode(errors="ignore").encode() == data
    return "utf-8" if is_utf8 else guess_encoding(io.BytesIO(data))


def _sample(file: IO[bytes]) -> bytes:
    """The file's first few cells and its first distinct cells, of those that are not plain ASCII.

    English words and digits mislead chardet, even about the byte order of UTF-16. And readings
    differ from night to night, while the guess must not.
    """
    data = file.read(_SCAN_BYTES) + file.readline(limits.LINE_BYTES)
    cell_end = re.compile(rb"[,;\t\r\n]|\Z").search(data, 16)
    start = data[: cell_end.start() if cell_end else None]
    data = data[len(start) :]
    while data.isascii() and (more := file.read(_SCAN_BYTES)):
        data = more + file.readline(limits.LINE_BYTES)
    lines = [
        line
        for line in _unpadded(data).splitlines()
        if not line.isascii() and not _CONTROL_CHARACTER.search(line)
    ]
    cells = re.split(rb"[,;\t]", b",".join(lines[:_SAMPLE_LINES]))
    telling = [start] if not start.isascii() or _CONTROL_CHARACTER.search(start) else []
    sample = b"\n".join(telling + list(dict.fromkeys(cell for cell in cells if not cell.isascii())))
    # In capitals, a name that begins with "MZ" or "BM" would be the mark of a binary format.
    return sample[:1].lower() + sample[1:]


def chunks(file: IO[bytes], encoding: str, size: int = 0) -> Iterator[bytes]:
    """The text in UTF-8, in pieces of whole lines. A line feed is the only line break.

    Each piece ends in one, but for the last if the file does not. A short piece is joined to the
    one before it, so that the last line comes with others to judge it by.
    """
    size, held = size or CHUNK_BYTES, b""
    for piece in _pieces(file, encoding, size):
        if held and len(piece) > size // 2 and piece.endswith(b"\n"):
            yield held
            held = b""
        held += piece
    if held:
        yield held


def _pieces(file: IO[bytes], encoding: str, size: int) -> Iterator[bytes]:
    rest = b""
    for data in _utf8(file, encoding, size):
        data = rest + data
        held = b"\r" if data.endswith(b"\r") else b""  # perhaps half of a CR LF
        data = _line_feeds(data.removesuffix(held))
        _check_lines(data)
        cut = _end_of_records(data)
        rest = data[cut:] + held
        if cut:
            yield _unpadded(data[:cut])
    if text := rest.rstrip(b"\r\n\x1a\0"):
        # NULs are room that was set aside for the rest of the file, and end nothing.
        is_ended = bool(rest[len(text) :].strip(b"\0"))
        yield _unpadded(text + b"\n" * is_ended)


def _utf8(file: IO[bytes], encoding: str, size: int) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    while data := file.read(size):
        yield decoder.decode(data).replace("\ufeff", "").encode()
    yield decoder.decode(b"", final=True).encode()


def _line_feeds(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    if data.count(b"\r") == data.count(b"\r\n"):
        return data.translate(None, b"\r")
    return re.sub(rb"\r\r?\n|\r", b"\n", data)


def _unpadded(data: bytes) -> bytes:
    """Without the NULs that pad a cell, or that a logger leaves when it loses power."""
    return re.sub(rb'(?m)^\0+|(?<!\0)\0++(?=[,;\t|"\n])', b"", data) if b"\0" in data else data


def _check_lines(data: bytes) -> None:
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        start = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1
        if not start:
            raise InputError(
                f"a line is over {limits.LINE_BYTES:,} bytes long, so this is no table of readings."
            )


def _end_of_records(data: bytes) -> int:
    """Where the last whole line ends that is not inside a quoted cell."""
    end = cut = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(CELL_LINES):
        if quotes % 2 == 0:
            return cut
        earlier = data.rfind(b"\n", 0, cut - 1) + 1
        quotes -= data.count(b'"', earlier, cut)
        cut = earlier
    return end
