"""SigMF recordings: its specification's corners, and samples that are not what they claim."""

import hashlib
import json
import pickle
import tarfile

import numpy as np
import pytest

from skygap.scenarios import InputError
from skygap.scenarios.files.sigmf import read_sigmf

RNG = np.random.default_rng(0)
AXES = RNG.normal(0, 2, (20_000, 2)) * np.where(np.arange(20_000) % 500 < 10, 12, 1)[:, None]
AXES = AXES.round()  # noise with pulses, as a converter of 8 bits has it
POWER = 2 * np.mean(AXES**2)


@pytest.fixture
def read(tmp_path):
    def write_and_read(data, datatype="ci16_le", captures=None, **facts):
        facts = {"datatype": datatype, "sample_rate": 2e6, "version": "1.2.0"} | facts
        captures = [{"sample_start": 0}] if captures is None else captures
        meta = {
            "global": {f"core:{key}": x for key, x in facts.items() if x is not None},
            "captures": captures
            if isinstance(captures, dict)
            else [{f"core:{key}": x for key, x in each.items()} for each in captures],
        }
        (tmp_path / "r.sigmf-meta").write_text(json.dumps(meta))
        (tmp_path / "r.sigmf-data").write_bytes(bytes(data))
        notes = []
        return read_sigmf(tmp_path / "r.sigmf-meta", notes), " ".join(notes)

    return write_and_read


def stored(dtype, axes=AXES):
    return axes.astype(dtype).tobytes()


@pytest.mark.parametrize(
    ("datatype", "data"),
    [
        ("ci8", stored("i1")),
        ("cu8", stored("u1", AXES + 128)),
        ("ci16_be", stored(">i2")),
        ("ci32_le", stored("<i4")),
        ("cf32_le", stored("<f4")),
        ("cf64_be", stored(">f8")),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_type_is_read_without_a_note(read, datatype, data):
    found, notes = read(data, datatype)
    assert found.samples.mean_power == pytest.approx(POWER + 0.5 * (datatype == "cu8"), rel=0.01)
    assert notes == ""


@pytest.mark.parametrize(
    ("datatype", "data"),
    [
        ("cu8", stored("i1")),
        ("ci8", stored("u1", AXES + 128)),
        ("ci16_le", stored("<f4", AXES * RNG.uniform(0.009, 0.011, AXES.shape))),
        ("cf64_le", stored("<f4", AXES * RNG.uniform(0.009, 0.011, AXES.shape))),
        ("ci16_le", stored(">i2", AXES * 200 + RNG.normal(0, 100, AXES.shape))),
    ],
    ids=["signed", "unsigned", "floats", "cf32", "byte order"],
)
def test_samples_of_another_type_get_a_note(read, datatype, data):
    assert "Check core:datatype" in read(data, datatype)[1]


def test_a_saturated_converter_gets_a_note(read):
    assert "clipped" in read(stored("i1", (AXES * 8).clip(-128, 127)), "ci8")[1]


def test_samples_ahead_of_the_first_capture_are_left_out(read):
    found, notes = read(
        stored("<i2", np.full((1000, 2), 9000)) + stored("<i2"), captures=[{"sample_start": 1000}]
    )
    assert (found.samples.mean_power, "1,000 samples" in notes) == (pytest.approx(POWER), True)


def test_headers_are_skipped_and_count_in_the_checksum(read):
    data = b"HEAD!" + stored("<i2", AXES[:5000]) + b"MORE..." + stored("<i2", AXES[5000:]) + b"END"
    captures = [{"sample_start": 0, "header_bytes": 5}, {"sample_start": 5000, "header_bytes": 7}]
    sha512 = hashlib.sha512(data).hexdigest()
    found, _ = read(data, captures=captures, trailing_bytes=3, sha512=sha512)
    again = pickle.loads(pickle.dumps(found.samples))
    assert np.array_equal(again.read(4990, 20), AXES[4990:5010] @ [1, 1j])
    assert again.count == len(AXES)
    with pytest.raises(InputError, match="sha512"):
        read(data.replace(b"HEAD", b"HEAP"), captures=captures, trailing_bytes=3, sha512=sha512)


def test_samples_that_were_lost_get_a_note(read):
    captures = [{"sample_start": 0, "global_index": 0}, {"sample_start": 500, "global_index": 800}]
    assert "300 samples were lost" in read(stored("<i2"), captures=captures)[1]


@pytest.mark.parametrize(
    ("facts", "told"),
    [
        ({"captures": {"core:sample_start": 0}}, "`captures` is no list"),
        ({"sample_rate": None}, "core:sample_rate is missing"),
        ({"extensions": [{"name": "packed", "version": "1", "optional": False}]}, "'packed'"),
    ],
)
def test_metadata_that_fall_short_are_named(read, facts, told):
    with pytest.raises(InputError, match=told):
        read(stored("<i2"), **facts)


def test_an_archive_from_macos(read, tmp_path):
    read(stored("<i2"))
    with tarfile.open(tmp_path / "mac.sigmf", "w") as archive:
        for name in ("r.sigmf-meta", "r.sigmf-data"):
            archive.add(tmp_path / name, f"r/{name}")
            archive.add(tmp_path / "r.sigmf-meta", f"r/._{name}")
    assert read_sigmf(tmp_path / "mac.sigmf").samples.mean_power == pytest.approx(POWER)


@pytest.mark.parametrize(
    ("name", "head", "told"),
    [
        ("x.wav", b"RIFF", "WAV file. Convert it"),
        ("x.sigmf.gz", b"\x1f\x8b\x08", "compressed archive. Unpack"),
        ("x.sigmf.zip", b"PK\x03\x04", "compressed archive. Unpack"),
        ("x.bin", b"\x80\x7f", "raw samples. Write a .sigmf-meta"),
    ],
)
def test_other_formats_are_named_with_a_cure(tmp_path, name, head, told):
    (tmp_path / name).write_bytes(head + bytes(100))
    with pytest.raises(InputError, match=told):
        read_sigmf(tmp_path / name)
