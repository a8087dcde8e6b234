"""Opening compressed files and archives, and handing what they hold to the right reader."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import TypeVar

from ..errors import InputError
from .other_formats import refuse_known_binary
from .source import MAX_FILE_BYTES, InputFile, UnknownFormatError
from .text import as_utf8

MAX_RATIO = 200  # of unpacked to packed size; tracks reach about 20
MAX_MEMBERS = 10_000
MAX_NESTING = 3
_ANY_RATIO_BYTES = 2**26

PARQUET_MAGIC, ZIP_MAGIC = b"PAR1", b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda packed: gzip.GzipFile(fileobj=packed),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)

_Result = TypeVar("_Result")


def read_one(
    file: InputFile, read: Callable[[InputFile, list[str]], _Result], notes: list[str], what: str
) -> _Result:
    """`read_each` where only one result makes sense. `what` names several of them."""
    found = read_each(file, read, notes)
    if len(found) > 1:
        raise file.error(f"This archive holds several {what}. Unpack it, and name one.")
    return found[0]


def read_each(
    file: InputFile, read: Callable[[InputFile, list[str]], _Result], notes: list[str]
) -> list[_Result]:
    """Apply `read` to `file`, or to each file packed in it that is of the kind that `read` takes.

    `read` gets Parquet, a workbook, or UTF-8 text, and a list for its notes.
    """
    results, unknown = [], []
    for member in _Unpacker(file).members(file):
        own: list[str] = []
        is_binary = member.data.startswith((PARQUET_MAGIC, ZIP_MAGIC))
        try:
            refuse_known_binary(member)
            results.append(read(member if is_binary else as_utf8(member, own), own))
        except UnknownFormatError as error:
            unknown.append((len(member.data), member.name, error))
            continue
        inner = member.name.removeprefix(file.name).lstrip("/")
        notes.extend(f"{inner}: {note}" if inner else note for note in own)
    if not results and not unknown:
        raise file.error("This archive is empty. Check how it was made.")
    if not results:
        raise max(unknown, key=lambda each: each[0])[2]
    if unknown:
        names = ", ".join(name.removeprefix(f"{file.name}/") for _, name, _ in unknown[:5])
        notes.append(f"Passed over {len(unknown)} packed file(s) of another kind: {names}.")
    return results


class _Unpacker:
    """Unpacks nested archives against one allowance of bytes and members."""

    def __init__(self, outer: InputFile) -> None:
        self.outer = outer
        self.max_bytes = min(MAX_FILE_BYTES, max(_ANY_RATIO_BYTES, MAX_RATIO * len(outer.data)))
        self.bytes = self.count = 0

    def members(self, file: InputFile, depth: int = 0) -> Iterator[InputFile]:
        if depth > MAX_NESTING:
            raise self.outer.error(f"Archives are nested over {MAX_NESTING} deep. Unpack it first.")
        try:
            packed = self._contents(file)
        except InputError:
            raise
        except _DAMAGE as error:
            raise file.error(
                f"This archive is damaged, cut short or encrypted ({error}). Pack it again."
            ) from None
        if self.bytes > self.max_bytes or self.count > MAX_MEMBERS:
            raise self.outer.error(
                f"This unpacks to over {self.max_bytes >> 20:,} MB or {MAX_MEMBERS:,} files, the "
                "limit for an archive of its size. Unpack it first, or split it."
            )
        if packed is None:
            yield file
        for each in packed or ():
            yield from self.members(each, depth + 1)

    def _contents(self, file: InputFile) -> list[InputFile] | None:
        """What `file` holds, or None if it is no archive. It stops once over the allowance."""
        for magic, opener in _STREAMS.items():
            if file.data.startswith(magic):
                data = opener(io.BytesIO(file.data)).read(self.max_bytes - self.bytes + 1)
                self.bytes += len(data)
                return [InputFile(file.name, data)]
        if not file.data.startswith((ZIP_MAGIC, b"PK\x05\x06")):
            return None
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
        self.bytes += sum(entry.file_size for entry in entries)
        self.count += len(entries)
        if self.bytes > self.max_bytes or self.count > MAX_MEMBERS:
            return []
        # zipfile holds only these two methods to the size that an entry declares.
        if {each.compress_type for each in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise ValueError("its compression is not deflate")
        if "xl/workbook.xml" in archive.namelist():
            return None
        if {"mimetype", "content.xml"} <= set(archive.namelist()):
            raise file.error("This is an OpenDocument file. Save it as .xlsx or CSV.")
        return [
            InputFile(f"{file.name}/{entry.filename}", archive.open(entry).read(entry.file_size))
            for entry in entries
            if entry.file_size and not entry.filename.rpartition("/")[2].startswith(".")
        ]
