"""Where a run's rows wait between its steps."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa

from windsieve import engine


class Scratch:
    """Named frames, in memory or else in `folder`, so that memory does not grow with the years."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: dict[str, pd.DataFrame] = {}

    def save(self, name: str, rows: pd.DataFrame, *, on_disk: bool) -> None:
        if not on_disk:
            self._held[name] = rows
            return
        self._folder.mkdir(exist_ok=True)
        table = engine.to_arrow(rows)
        with self._path(name).open("wb") as file, pa.ipc.new_file(file, table.schema) as writer:
            writer.write_table(table)

    def load(self, name: str) -> pd.DataFrame:
        if name in self._held:
            return self._held[name]
        with self._path(name).open("rb") as file:
            return engine.to_frame(pa.ipc.open_file(file).read_all())

    def discard(self, name: str) -> None:
        if self._held.pop(name, None) is None:
            self._path(name).unlink()

    def clear(self) -> None:
        self._held.clear()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.arrow"
