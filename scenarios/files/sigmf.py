"""SigMF recordings of complex samples, which are read piece by piece however long they are."""

import hashlib
import json
import re
import tarfile
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from ...phy.arrays import ComplexArray
from ...phy.channel.recording import Samples
from ..errors import InputError
from .source import InputFile, read_file
from .text import as_utf8

META = ".sigmf-meta"
DATA = ".sigmf-data"
ARCHIVE = ".sigmf"
UNIT_KEY = "skygap:unit_dbm"  # the power of a sample of magnitude 1

_RATES_HZ = (10e3, 250e6)
_MOST_META_BYTES = 200_000_000
_PIECE = 2**20  # samples


@dataclass(frozen=True)
class SigmfRecording:
    samples: Samples
    peak_power: float  # as `samples.mean_power`, in the file's own units
    centre_hz: float | None
    unit_dbm: float | None


@dataclass(frozen=True)
class _Dataset:
    path: Path
    first_byte: int
    axis: np.dtype[Any]

    def axes(self, start: int, count: int) -> np.ndarray:
        offset = self.first_byte + 2 * self.axis.itemsize * start
        axes = np.fromfile(self.path, self.axis, 2 * count, offset=offset)
        if len(axes) < 2 * count:
            raise InputError("This has been cut short since it was opened.", str(self.path))
        return axes

    def complex(self, axes: np.ndarray) -> ComplexArray:
        middle = (2 ** (8 * self.axis.itemsize) - 1) / 2 if self.axis.kind == "u" else 0
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray((axes.astype(np.float32) - np.float32(middle)).view(np.complex64))

    def __call__(self, start: int, count: int) -> ComplexArray:
        return self.complex(self.axes(start, count))


def read_sigmf(path: Path) -> SigmfRecording:
    """The recording that `path` names: either of its two files, their stem, or an archive."""
    meta, data_path, first, size = _archive(path) if path.suffix == ARCHIVE else _pair(path)
    facts, captures, annotations = _sections(meta)
    kind = re.fullmatch(
        r"([rc])(f32|f64|[iu](?:8|16|32))(_le|_be)?", str(facts.get("core:datatype"))
    )
    if not kind or kind[1] == "r":
        given = facts.get("core:datatype")
        raise meta.error(
            f"core:datatype is {given!r}. Give complex samples, as cf32_le or ci16_le."
        )
    if facts.get("core:num_channels", 1) != 1:
        raise meta.error("This has several channels. Give a recording of one.")
    rate_hz = _number(meta, facts, "core:sample_rate") or 0
    if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise meta.error(
            "core:sample_rate must be from 10e3 to 250e6 samples a second. Correct it."
        )
    centres_hz = {_number(meta, each, "core:frequency") for each in captures} - {None}
    if len(centres_hz) > 1 or any(each.get("core:header_bytes") for each in captures[1:]):
        raise meta.error("Its captures differ in frequency or have headers. Cut one of them out.")

    axis = np.dtype(f"{'>' if kind[3] == '_be' else '<'}{kind[2][0]}{int(kind[2][1:]) // 8}")
    header = int(_number(meta, captures[0], "core:header_bytes") or 0) if captures else 0
    trailer = int(_number(meta, facts, "core:trailing_bytes") or 0)
    count, odd = divmod(size - header - trailer, 2 * axis.itemsize)
    needed = max(
        (_number(meta, x, "core:sample_start") or 0 for x in captures + annotations), default=0
    )
    needed -= _number(meta, facts, "core:offset") or 0  # indices count from before a split
    if odd or count <= max(needed, 0):
        raise InputError(
            f"Its {size:,} bytes are not the {kind[0]} samples that the metadata describe: it is "
            "cut short, or core:datatype is wrong. Copy it again, or correct that.",
            str(data_path),
        )
    dataset = _Dataset(data_path, first + header, axis)
    mean, peak = _levels(dataset, count, None if header or trailer else facts.get("core:sha512"))
    samples = Samples(dataset, count, rate_hz, mean)
    return SigmfRecording(
        samples, peak, next(iter(centres_hz), None), _number(meta, facts, UNIT_KEY)
    )


def _pair(path: Path) -> tuple[InputFile, Path, int, int]:
    """The metadata, the file of the samples, and where and how long those are in it."""
    stem = str(path).removesuffix(META).removesuffix(DATA)
    meta = as_utf8(read_file(Path(stem + META), _MOST_META_BYTES), [])
    named = _sections(meta)[0].get("core:dataset")
    data = path.with_name(PurePath(str(named)).name) if named else Path(stem + DATA)
    if not data.is_file():
        raise meta.error(f"Its samples, {data.name}, are missing. Put them beside it.")
    return meta, data, 0, data.stat().st_size


def _archive(path: Path) -> tuple[InputFile, Path, int, int]:
    try:
        with tarfile.open(path, "r:") as archive:
            members = [each for each in archive if each.isfile()]
            (meta,), (data,) = (
                [x for x in members if x.name.endswith(end)] for end in (META, DATA)
            )
            text = archive.extractfile(meta).read(_MOST_META_BYTES)  # type: ignore[union-attr]
    except (tarfile.TarError, ValueError, OSError):
        raise InputError(
            "This is no whole, uncompressed SigMF archive of one recording. Unpack it, and name "
            f"a {META} file.",
            str(path),
        ) from None
    return as_utf8(InputFile(str(path), text), []), path, data.offset_data, data.size


def _sections(meta: InputFile) -> tuple[dict[str, Any], list[dict[str, Any]], list[dict[str, Any]]]:
    try:
        whole = json.loads(meta.data)
        facts = whole["global"]
        captures = whole.get("captures")
        annotations = whole.get("annotations")
        return dict(facts), [dict(x) for x in captures or ()], [dict(x) for x in annotations or ()]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise meta.error("This is not SigMF's JSON, with `global` in it. Copy it again.") from None


def _number(meta: InputFile, section: dict[str, Any], key: str) -> float | None:
    value = section.get(key)
    if value is not None and not (type(value) in (int, float) and abs(value) < 1e18):
        raise meta.error(f"{key} is {str(value)[:40]!r}, but must be a number. Correct it.")
    return value


def _levels(dataset: _Dataset, count: int, sha512: object) -> tuple[float, float]:
    """The mean power and the greatest, from one pass that also checks the samples."""
    total = 0.0
    peak = 0.0
    digest = hashlib.sha512()
    for start in range(0, count, _PIECE):
        axes = dataset.axes(start, min(_PIECE, count - start))
        size = np.abs(dataset.complex(axes))
        if not (size < 1e15).all():
            raise InputError(
                f"Sample {start + int(np.argmin(size < 1e15)):,} is not a number, or absurdly "
                "large. The file is damaged, or core:datatype is wrong.",
                str(dataset.path),
            )
        total, peak = (
            total + float(np.square(size, dtype=float).sum()),
            max(peak, float(size.max())),
        )
        digest.update(axes.data if sha512 else b"")
    if sha512 and digest.hexdigest() != str(sha512).lower():
        raise InputError("This does not match its core:sha512. Copy it again.", str(dataset.path))
    if total == 0:
        raise InputError("Every sample is 0. Give a recording of something.", str(dataset.path))
    return total / count, peak**2
