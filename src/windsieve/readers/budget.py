"""What one file may grow to, with all of its members and sheets together."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from windsieve import memory
from windsieve.errors import InputError
from windsieve.readers import limits

#: Frames are held twice while they are joined, and the allocator keeps some more.
_COPIES = 2.5
#: What a frame's column takes besides its values.
_COLUMN_BYTES = 2000


@dataclass
class Allowance:
    """How much more of something a file may hold, and the refusal if it holds more."""

    left: int
    refusal: str

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise InputError(self.refusal)

    @classmethod
    def of_bytes(cls, file_bytes: int) -> Self:
        return cls(
            max(limits.EXPANSION_FREE_BYTES, limits.EXPANSION * file_bytes),
            f"the whole file unpacks to over {limits.EXPANSION} times its size, which no SCADA "
            "export does. If it is sound, unpack it first, or save it as plain CSV.",
        )

    @classmethod
    def of_members(cls, file_bytes: int) -> Self:
        most = min(max(limits.FREE_MEMBERS, file_bytes // limits.MEMBER_BYTES), limits.MEMBERS)
        return cls(most, f"it holds over {most:,} files. Unpack it first.")

    @classmethod
    def of_rows(cls, file_bytes: int) -> Self:
        most = max(limits.FREE_ROWS, limits.ROWS_PER_BYTE * file_bytes)
        return cls(
            most,
            f"the whole file holds over {most:,} rows in {file_bytes:,} bytes, which no SCADA "
            "export does. If it is sound, unpack it first, or save it as plain CSV.",
        )


@dataclass
class Meter:
    """Spends an allowance on something that is passed over several times, but counts once."""

    allowance: Allowance
    _furthest: int = 0

    def reach(self, position: int) -> None:
        more = max(position - self._furthest, 0)
        self._furthest += more
        self.allowance.spend(more)


class HeldFrames(list[pd.DataFrame]):
    """Frames that are to be joined. `append` refuses the one that memory has no room for."""

    _bytes = 0

    def append(self, frame: pd.DataFrame) -> None:
        self._bytes += sum(column.nbytes + _COLUMN_BYTES for _, column in frame.items())
        memory.check_fits(_COPIES * self._bytes)
        super().append(frame)
