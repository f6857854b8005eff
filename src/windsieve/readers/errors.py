"""The refusals that the readers tell apart."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from windsieve.errors import InputError


class NotReadingsError(InputError):
    """There is no table of wind and power here. In an archive or workbook it is passed over."""


class EmptyError(NotReadingsError):
    """A file, sheet or member holds nothing at all, so passing over it needs no warning."""


class NeedsOptionError(NotReadingsError):
    """A table gave no readings, but an option that the message names may make it usable."""


class IsLogError(NeedsOptionError):
    """A table is a status log, which has a reader of its own."""


_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError)


@contextmanager
def errors_named(where: object) -> Iterator[None]:
    """Turn any failure to read into an `InputError` that names the file or member."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}" if where else str(error)) from None
    except (*_DAMAGE, OSError, pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        cause = f"it is damaged or cut short ({error}). Copy or export it again."
        if isinstance(error, OSError) and error.strerror:
            cause = f"it cannot be read: {error.strerror}."
        raise InputError(f"{where}: {cause}" if where else cause) from None
