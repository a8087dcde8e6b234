"""SigMF recordings of complex samples. `sigmf` reads them, piece by piece however long they are."""

import json
import re
import tarfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath

import numpy as np

from ...phy.channel.recording import Samples
from ..errors import InputError
from .iq_checks import levels_of
from .sigmf_dataset import Dataset, Place, Section, capture_bytes, check_hash, note_gaps, number
from .source import InputFile, read_file
from .text import as_utf8

META = ".sigmf-meta"
DATA = ".sigmf-data"
ARCHIVE = ".sigmf"
UNIT_KEY = "skygap:unit_dbm"  # the power of a sample of magnitude 1

_RATES_HZ = (10e3, 250e6)
_MOST_META_BYTES = 200_000_000
_DESCRIBE = f"Write a {META} file for it, with its core:dataset, datatype and sample_rate."
_OTHERS = (  # by their first bytes
    (rb"RIFF|RF64", "a WAV file", "Convert it with `sigmf_convert`, which came with Skygap."),
    (rb"BLUE", "a Midas BLUE file", "Convert it with `sigmf_convert`, which came with Skygap."),
    (rb"\x1f\x8b\x08|\xfd7zXZ|PK\x03\x04", "a compressed archive", "Unpack it first."),
    (rb"", "no SigMF recording; it may be raw samples", _DESCRIBE),
)


@dataclass(frozen=True)
class SigmfRecording:
    samples: Samples
    peak_power: float  # as `samples.mean_power`, in the file's own units
    centre_hz: float | None
    unit_dbm: float | None

    def summary(self) -> str:
        samples = self.samples
        centre = f" around {self.centre_hz / 1e6:,.6g} MHz" if self.centre_hz else ""
        return (
            f"{1e3 * samples.count / samples.rate_hz:,.1f} ms at {samples.rate_hz / 1e6:g} MHz"
            f"{centre}, whose peak is {10 * np.log10(self.peak_power / samples.mean_power):.1f} dB "
            "over its mean"
        )


def read_sigmf(path: Path, notes: list[str] | None = None) -> SigmfRecording:
    """The recording that `path` names: either of its two files, their stem, or an archive."""
    notes = [] if notes is None else notes
    meta, place = _archive(path) if path.suffix == ARCHIVE else _pair(path)
    facts, captures, annotations = _sections(meta)
    _check_facts(meta, facts)
    rate_hz = number(meta, facts, "core:sample_rate")
    if rate_hz is None:
        raise meta.error("core:sample_rate is missing. Add it to `global`, in samples a second.")
    if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise meta.error(
            "core:sample_rate must be from 10e3 to 250e6 samples a second. Correct it."
        )
    centres_hz = {number(meta, each, "core:frequency") for each in captures} - {None}
    if len(centres_hz) > 1:
        raise meta.error("Its captures differ in frequency. Cut one of them out.")
    check_hash(facts, place)
    spans = capture_bytes(meta, facts, captures, annotations, place.size, notes)
    if spans is None:
        raise InputError(
            f"Its {place.size:,} bytes are not the {facts['core:datatype']} samples that the "
            "metadata describe: it is cut short, or core:datatype is wrong. Copy it again, or "
            "correct that.",
            str(place.path),
        )
    note_gaps(meta, captures, notes)
    with warnings.catch_warnings(action="ignore"):
        dataset = Dataset(facts, place, spans)
    mean, peak = levels_of(dataset, dataset.count, facts["core:datatype"], str(place.path), notes)
    samples = Samples(dataset, dataset.count, rate_hz, mean)
    return SigmfRecording(
        samples, peak, next(iter(centres_hz), None), number(meta, facts, UNIT_KEY)
    )


def _check_facts(meta: InputFile, facts: Section) -> None:
    given = facts.get("core:datatype")
    if not (isinstance(given, str) and re.fullmatch(r"c(f32|f64|[iu](8|16|32))(_le|_be)?", given)):
        raise meta.error(
            f"core:datatype is {str(given)[:40]!r}. Give complex samples, as cf32_le or ci16_le."
        )
    if facts.get("core:num_channels", 1) != 1:
        raise meta.error("This has several channels. Give a recording of one.")
    extensions = facts.get("core:extensions")
    for each in extensions if isinstance(extensions, list) else ():
        if (
            isinstance(each, dict)
            and each.get("optional") is False
            and each.get("name") != "skygap"
        ):
            raise meta.error(
                f"It cannot be understood without the extension {str(each.get('name'))[:40]!r}, "
                "which Skygap lacks. If that leaves the samples as they are, mark it as optional."
            )


def _pair(path: Path) -> tuple[InputFile, Place]:
    stem = str(path).removesuffix(META).removesuffix(DATA)
    if path.is_file() and not Path(stem + META).is_file():
        with _blamed(path), path.open("rb") as file:
            head = file.read(8)
        name, cure = next(each[1:] for each in _OTHERS if re.match(each[0], head))
        raise InputError(f"This is {name}. {cure}", str(path))
    meta = as_utf8(read_file(Path(stem + META), _MOST_META_BYTES), [])
    named = _sections(meta)[0].get("core:dataset")
    with _blamed(Path(meta.name)):
        data = path.parent / PurePath(str(named)).name if named else Path(stem + DATA)
        if data.is_file():
            return meta, Place(data, 0, data.stat().st_size)
    raise meta.error(f"Its samples, {data.name}, are missing. Put them beside it.")


@contextmanager
def _blamed(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"This cannot be read ({error}). Copy it again.", str(path)) from None


def _archive(path: Path) -> tuple[InputFile, Place]:
    """`sigmf` would take the ._ members that macOS adds for the recording."""
    try:
        with tarfile.open(path, "r:") as archive:
            members = [
                x for x in archive if x.isfile() and not PurePath(x.name).name.startswith("._")
            ]
            (meta,), (data,) = (
                [x for x in members if x.name.endswith(end)] for end in (META, DATA)
            )
            text = archive.extractfile(meta).read(_MOST_META_BYTES)  # type: ignore[union-attr]
            if data.offset_data + data.size > path.stat().st_size:
                raise ValueError
    except (tarfile.TarError, ValueError, OSError):
        raise InputError(
            "This is no whole, uncompressed SigMF archive of one recording. Unpack it, and name "
            f"a {META} file.",
            str(path),
        ) from None
    return as_utf8(InputFile(str(path), text), []), Place(path, data.offset_data, data.size)


def _sections(meta: InputFile) -> tuple[Section, list[Section], list[Section]]:
    """`global`, `captures` and `annotations`."""
    try:
        whole = json.loads(meta.data)
        facts = dict(whole["global"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise meta.error("This is not SigMF's JSON, with `global` in it. Copy it again.") from None
    lists = [whole.get(name) or [] for name in ("captures", "annotations")]
    for name, given in zip(("captures", "annotations"), lists, strict=True):
        if not (isinstance(given, list) and all(isinstance(each, dict) for each in given)):
            raise meta.error(f"`{name}` is no list of objects. Write it as [{{...}}].")
    return facts, lists[0], lists[1]
