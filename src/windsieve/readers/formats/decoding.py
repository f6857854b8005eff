"""Bytes in any usual encoding, as chunks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from windsieve.errors import InputError
from windsieve.readers import limits
from windsieve.readers.errors import NotReadingsError

#: A turbine-year of a few channels fits in one chunk.
CHUNK_BYTES = 4 << 20
#: A quoted cell may run over this many lines. Beyond that its quote was never closed.
CELL_LINES = 20

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def detect_encoding(head: bytes) -> str | None:
    """The encoding of text that starts so, or None while it is all ASCII."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    start = head[:200]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head[:1000].rstrip(b"\0"))) > 20:
        raise NotReadingsError("it is not a CSV, Excel, Parquet, gzip or zip file.")
    return _eight_bit_encoding(head)


def _eight_bit_encoding(data: bytes) -> str | None:
    if data.isascii():
        return None
    lines = [line for line in data.split(b"\n") if not line.isascii()]
    data = b"\n".join(lines[:200])
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    if 2 * text.count("\ufffd") <= len(re.findall(r"[^\0-\x7f\ufffd]", text)):
        return "utf-8"
    # Two accented letters, or one and the letter after it, also spell a GBK character; but it is
    # a rare one, or lies inside a Latin word.
    text = data.decode("gb18030", "replace")
    wide = re.findall(r"[^\0-\x7f]", text)
    common = sum(len(char.encode("gb2312", "ignore")) == 2 for char in wide)
    inside = len(re.findall(r"(?<=[A-Za-z])[^\0-\x7f](?=[a-z])", text))
    return "gb18030" if common - inside > 0.7 * len(wide) else "cp1252"


def chunks(file: IO[bytes], encoding: str | None, size: int = 0) -> Iterator[bytes]:
    """The text in UTF-8, in pieces that end in a line feed, which is the only line break."""
    rest = b""
    for data in _utf8(file, encoding, size or CHUNK_BYTES):
        data = rest + data
        held = b"\r" if data.endswith(b"\r") else b""  # perhaps half of a CR LF
        data = _line_feeds(data.removesuffix(held))
        _check_lines(data)
        cut = _end_of_records(data)
        rest = data[cut:] + held
        if cut:
            yield _unpadded(data[:cut])
    if rest := rest.rstrip(b"\r\n\x1a\0"):
        yield _unpadded(rest + b"\n")


def _utf8(file: IO[bytes], encoding: str | None, size: int) -> Iterator[bytes]:
    decoder = None
    while data := file.read(size):
        if not encoding and not data.isascii():
            data += file.readline(limits.LINE_BYTES)
            encoding = _eight_bit_encoding(data)
        if encoding:
            decoder = decoder or codecs.getincrementaldecoder(encoding)("replace")
            data = decoder.decode(data).replace("\ufeff", "").encode()
        yield data
    if decoder:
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
