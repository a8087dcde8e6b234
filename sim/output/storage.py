"""Where a run's tables go: into memory, or streaming into a folder."""

import hashlib
import io
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...scenarios import InputError
from ...scenarios.files.formulas import escape_formulas, unescape_formulas
from .log_format import TEXT_COLUMNS

_GROUP_ROWS = 50_000  # gathered before they are written, so that Parquet compresses well

Among = Mapping[str, list[Any]]  # keeps the rows in which each column has one of these values


class Store(Protocol):
    """Tables by name. Long ones are Arrow tables and short ones DataFrames."""

    def append(self, name: str, rows: pa.Table | pd.DataFrame) -> None: ...

    def read(
        self, name: str, columns: Sequence[str] | None = None, among: Among | None = None
    ) -> pd.DataFrame | None:
        """A table, or None if the run has none. `columns` and `among` apply to the long ones."""


class MemoryStore:
    def __init__(self) -> None:
        self.parts: defaultdict[str, list[pa.Table | pd.DataFrame]] = defaultdict(list)

    def append(self, name: str, rows: pa.Table | pd.DataFrame) -> None:
        self.parts[name].append(rows)

    def read(
        self, name: str, columns: Sequence[str] | None = None, among: Among | None = None
    ) -> pd.DataFrame | None:
        if not (parts := self.parts.get(name)):
            return None
        if isinstance(parts[0], pd.DataFrame):
            return pd.concat(parts, ignore_index=True).infer_objects()
        table = pa.concat_tables(parts)
        table = table.filter(_matches(table, among)) if among else table
        return table.select(columns or table.column_names).to_pandas()


class FolderStore:
    """Long tables are Parquet files and short ones CSV files. `close` it before reading.

    Where the run's own `files` are listed, no other is taken for a table. One that has a hash in
    `sha256` must still match it.
    """

    def __init__(
        self,
        folder: Path,
        files: Collection[str] | None = None,
        sha256: Mapping[str, str] | None = None,
    ) -> None:
        self.folder, self._files = folder, files
        self._sha256 = sha256 or {}
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._waiting: defaultdict[str, list[pa.Table]] = defaultdict(list)

    def append(self, name: str, rows: pa.Table | pd.DataFrame) -> None:
        if isinstance(rows, pd.DataFrame):
            path = self.folder / f"{name}.csv"
            escape_formulas(rows).to_csv(path, mode="a", index=False, header=not path.exists())
            return
        self._waiting[name].append(rows)
        if sum(map(len, self._waiting[name])) >= _GROUP_ROWS:
            self._write(name)

    def _write(self, name: str) -> None:
        table = pa.concat_tables(self._waiting.pop(name))
        if name not in self._writers:
            text = [field.name for field in table.schema if field.type == pa.string()]
            self._writers[name] = pq.ParquetWriter(
                self.folder / f"{name}.parquet",
                table.schema,
                use_dictionary=text,
                write_page_checksum=True,
            )
        self._writers[name].write_table(table)

    def close(self) -> None:
        for name in list(self._waiting):
            self._write(name)
        while self._writers:
            self._writers.popitem()[1].close()

    def read(
        self, name: str, columns: Sequence[str] | None = None, among: Among | None = None
    ) -> pd.DataFrame | None:
        names = [f"{name}.parquet", f"{name}.csv"]
        ours = [self.folder / each for each in names if self._files is None or each in self._files]
        path = next(filter(Path.exists, ours), None)
        if path is None:
            return None
        with blamed_if_damaged(path):
            if path.suffix == ".parquet":
                return _read_parquet(path, columns, among).to_pandas()
            if self._sha256.get(path.name, found := text_sha256(path)) != found:
                raise ValueError
            return read_csv(path)


@contextmanager
def blamed_if_damaged(path: Path) -> Iterator[None]:
    """Name the file of a run that the block fails to read."""
    try:
        yield
    except (ValueError, OSError, pa.ArrowException) as error:
        if getattr(error, "errno", None):  # the machine's fault, and not the file's
            raise
        raise damaged(path) from None


def damaged(path: Path) -> InputError:
    cure = "Put back the file that the run wrote, or run the scenario again."
    return InputError(f"This file is damaged, or was changed after the run. {cure}", str(path))


def text_sha256(path: Path) -> str:
    """The hash of a text file, whatever its line ends."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _matches(table: pa.Table, among: Among) -> pa.Array:
    tests = (
        pc.is_in(table[key], pa.array(values, table[key].type)) for key, values in among.items()
    )
    return reduce(pc.and_, tests)


def _read_parquet(path: Path, columns: Sequence[str] | None, among: Among | None) -> pa.Table:
    """One group of rows at a time, so that only what is asked for is ever held."""
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        if not among:
            return file.read(columns, use_threads=False)
        parts = [file.schema_arrow.empty_table().select(columns or file.schema_arrow.names)]
        for group in range(file.num_row_groups):
            wanted = _matches(file.read_row_group(group, list(among), use_threads=False), among)
            if pc.any(wanted).as_py():
                parts.append(file.read_row_group(group, columns, use_threads=False).filter(wanted))
        return pa.concat_tables(parts)


def read_csv(path: Path) -> pd.DataFrame:
    """One of our own CSV files, exactly as it was written."""
    types = dict.fromkeys(TEXT_COLUMNS, str)
    with blamed_if_damaged(path):
        data = path.read_bytes()
        table = pd.read_csv(io.BytesIO(data), dtype=types, keep_default_na=False, na_values=[""])
        if not data.endswith(b"\n") or not all(map(str.isidentifier, table.columns[:1])):
            raise ValueError  # it is cut short, or has other separators
    return unescape_formulas(table).infer_objects()
