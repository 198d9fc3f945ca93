"""The append-only dataset under `runs/`. Readers need no lock: a file appears whole, and never changes."""

import logging
import secrets
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from raytune_meta.files import replacing
from raytune_meta.store.schema import BULKY, MEASURED, RUNS

_log = logging.getLogger("raytune_meta")
_INDEXED = pa.schema([*(RUNS.field(name) for name in ("key", *MEASURED)), ("file", pa.int32()), ("row", pa.int32())])
_REPETITIVE = ["algorithm", "problem", "params", "budget", "status", "message", "node"]
_MOST_BUFFERED_BYTES = 32 * 2**20
_SHORTEST_WAIT, _LONGEST_WAIT = 0.5, 30.0  # seconds between files; it grows, so a night's sweep makes few


class RunFiles:
    """An index of the stored runs in memory, with their points and traces left on disk."""

    def __init__(self, folder: Path, set_aside: Path | None = None) -> None:
        """Files that are damaged or not ours are named, and moved to `set_aside` if that is given."""
        self._folder = folder
        self._files: list[Path] = []
        self._index = [_INDEXED.empty_table()]
        self._buffer: list[pa.Table] = []
        self._buffered_bytes = 0
        self._opened = self._written = time.monotonic()
        self._last_number = 0
        for path in sorted(folder.glob("[!._]*")):
            number = path.name.partition("-")[0]
            self._last_number = max(self._last_number, int(number) if number.isdecimal() else 0)
            try:
                self._add_to_index(path, _read_index(path, check_all=set_aside is not None))
            except PermissionError:
                raise
            except (OSError, pa.ArrowException) as error:
                _reject(path, str(error).splitlines()[0], set_aside)

    def lookup(self, keys: pa.Array) -> pa.Table:
        """The measured columns, `file` and `row` for each key; nulls for a run that is not stored."""
        index = pa.concat_tables(reversed(self._index))  # a failed run that was tried again has a later row
        if len(index) > 4 * len(keys):
            index = index.filter(pc.is_in(index["key"], value_set=keys))
        return index.drop_columns("key").take(pc.index_in(keys, value_set=index["key"]))

    def bulky(self, files: np.ndarray, rows: np.ndarray) -> pa.Table:
        """The points and traces at these places."""
        order = np.argsort(files, kind="stable")
        numbers, starts = np.unique(files[order], return_index=True)
        parts = [pa.schema(RUNS.field(name) for name in BULKY).empty_table()]
        for number, wanted in zip(numbers, np.split(order, starts[1:]), strict=False):
            with pq.ParquetFile(self._files[number]) as file:
                parts.append(file.read(BULKY, use_threads=False).take(rows[wanted]).cast(parts[0].schema))
        return pa.concat_tables(parts).take(np.argsort(order))

    def append(self, runs: pa.Table) -> None:
        self._buffer.append(runs)
        self._buffered_bytes += runs.get_total_buffer_size()

    def flush_if_due(self) -> None:
        wait = min(max((self._written - self._opened) / 20, _SHORTEST_WAIT), _LONGEST_WAIT)
        if self._buffered_bytes > _MOST_BUFFERED_BYTES or time.monotonic() - self._written > wait:
            self.flush()

    def flush(self) -> None:
        if not self._buffer:
            return
        runs = pa.concat_tables(self._buffer)
        path = self._folder / f"{self._last_number + 1:08d}-{secrets.token_hex(4)}.parquet"
        try:
            with replacing(path, durable=True) as temporary:
                pq.write_table(runs, temporary, use_dictionary=_REPETITIVE, write_page_checksum=True)
        finally:
            if path.exists():  # even if Ctrl-C came just after the rename: these rows must not be written twice
                self._buffer, self._buffered_bytes = [], 0
        self._last_number += 1
        self._written = time.monotonic()
        self._add_to_index(path, runs.select(["key", *MEASURED]).combine_chunks())

    def _add_to_index(self, path: Path, runs: pa.Table) -> None:
        places = np.full(len(runs), len(self._files), dtype=np.int32), np.arange(len(runs), dtype=np.int32)
        self._index.append(pa.table([*runs.columns, *places], schema=_INDEXED))
        self._files.append(path)


def holds_runs(paths: Sequence[Path]) -> bool:
    """Whether any of these files is one of ours."""
    for path in paths:
        try:
            _read_index(path, check_all=False)
        except (OSError, pa.ArrowException):
            continue
        return True
    return False


def _read_index(path: Path, *, check_all: bool) -> pa.Table:
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        if not file.schema_arrow.equals(RUNS):
            raise pa.ArrowInvalid("its columns are not those of runs")
        wanted = ["key", *MEASURED]
        return file.read(None if check_all else wanted, use_threads=False).select(wanted)


def _reject(path: Path, reason: str, set_aside: Path | None) -> None:
    what = f"{path} is damaged or is not a file of runs ({reason.rstrip('.')})."
    if set_aside is None:
        _log.warning("%s It is left out; the next sweep here will redo any runs that it held.", what)
        return
    set_aside.mkdir(exist_ok=True)
    target = set_aside / path.name
    path.rename(target if not target.exists() else set_aside / f"{secrets.token_hex(4)}-{path.name}")
    _log.warning("%s It is set aside in %s, and any runs that it held are redone.", what, set_aside)
