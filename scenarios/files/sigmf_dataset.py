"""The samples of a SigMF recording: where its captures put them, and reading them by `sigmf`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...phy.arrays import ComplexArray
from ..errors import InputError
from .source import InputFile

Section = dict[str, Any]


@dataclass(frozen=True)
class Place:
    """Where a dataset's bytes lie."""

    path: Path
    first_byte: int
    size: int


class Dataset:
    """The samples of all captures, one after another. It pickles as its metadata."""

    def __init__(self, facts: Section, place: Place, spans: list[tuple[int, int]]) -> None:
        self._given = facts, place, spans
        self._parts = [self._opened(facts, place, *span) for span in spans]
        self._ends = np.cumsum([each.sample_count for each in self._parts])
        self.count = int(self._ends[-1])
        # An unsigned converter's zero lies between its two middle codes.
        bits = re.match(r"cu(\d+)", facts["core:datatype"])
        self._zero = np.complex64((1 + 1j) * (2 ** int(bits[1]) - 1) / 2 if bits else 0)

    @staticmethod
    def _opened(facts: Section, place: Place, start: int, end: int) -> Any:
        from sigmf import SigMFFile

        part = SigMFFile(global_info={"core:datatype": facts["core:datatype"]}, autoscale=False)
        offset = place.first_byte + start
        part.set_data_file(place.path, skip_checksum=True, offset=offset, size_bytes=end - start)
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        return Dataset, self._given

    def __call__(self, start: int, count: int) -> ComplexArray:
        pieces = [np.zeros(0, np.complex64)]
        for n in range(int(np.searchsorted(self._ends, start, "right")), len(self._parts)):
            part = self._parts[n]
            first = max(start - int(self._ends[n]) + part.sample_count, 0)
            if (wanted := min(count - sum(map(len, pieces)), part.sample_count - first)) <= 0:
                break
            with np.errstate(over="ignore", invalid="ignore"):
                pieces.append(part.read_samples(first, wanted) - self._zero)
        if sum(map(len, pieces)) < count:
            raise InputError(
                "This has been cut short since it was opened.", str(self._given[1].path)
            )
        return np.concatenate(pieces)


def check_hash(facts: Section, place: Place) -> None:
    """The checksum is of the whole dataset, with any headers."""
    from sigmf.hashing import calculate_sha512

    if stated := facts.get("core:sha512"):
        found = calculate_sha512(filename=place.path, offset=place.first_byte, size=place.size)
        if found != str(stated).lower():
            raise InputError("This does not match its core:sha512. Copy it again.", str(place.path))


def capture_bytes(
    meta: InputFile,
    facts: Section,
    captures: list[Section],
    annotations: list[Section],
    size: int,
    notes: list[str],
) -> list[tuple[int, int]] | None:
    """The runs of bytes that hold samples, or None if the metadata do not fit the `size`."""
    from sigmf.sigmffile import dtype_info

    def whole(section: Section, key: str) -> int:
        return int(number(meta, section, key) or 0)

    sample_bytes = int(dtype_info(facts["core:datatype"])["sample_size"])
    before = whole(facts, "core:offset")  # indices count from before a split
    starts = [max(whole(each, "core:sample_start") - before, 0) for each in captures] or [0]
    headers = [whole(each, "core:header_bytes") for each in captures] or [0]
    trailer = whole(facts, "core:trailing_bytes")
    count, odd = divmod(size - sum(headers) - trailer, sample_bytes)
    last = max([*starts, *(whole(each, "core:sample_start") - before for each in annotations)])
    if min(trailer, *headers) < 0 or starts != sorted(starts):
        raise meta.error("Its captures are out of order, or a size is negative. Correct them.")
    if odd or count <= last:
        return None
    if starts[0]:
        notes.append(f"Not used: the {starts[0]:,} samples ahead of its first capture.")
    spans = list[tuple[int, int]]()
    skipped = np.cumsum(headers).tolist()
    for start, end, ahead in zip(starts, [*starts[1:], count], skipped, strict=True):
        first = start * sample_bytes + ahead
        if spans and spans[-1][1] == first:
            first = spans.pop()[0]
        spans += [(first, end * sample_bytes + ahead)] if end * sample_bytes + ahead > first else []
    if len(spans) > 200:
        raise meta.error("It has over 200 captures with headers. Save the samples without them.")
    return spans


def note_gaps(meta: InputFile, captures: list[Section], notes: list[str]) -> None:
    lost = [
        index - (number(meta, each, "core:sample_start") or 0)
        for each in captures
        if (index := number(meta, each, "core:global_index")) is not None
    ]
    if len(set(lost)) > 1:
        notes.append(
            f"By core:global_index, {max(lost) - min(lost):,.0f} samples were lost between its "
            "captures. What is left is played without the gaps."
        )


def number(meta: InputFile, section: Section, key: str) -> float | None:
    value = section.get(key)
    if value is not None and not (type(value) in (int, float) and abs(value) < 1e18):
        raise meta.error(f"{key} is {str(value)[:40]!r}, but must be a number. Correct it.")
    return value
