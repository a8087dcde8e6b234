"""Whatever is done to a file, a reader gives a valid result or raises our input error."""

import contextlib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import assert_valid, read
from parsers import PARSERS

from skygap.scenarios import InputError
from skygap.scenarios.files.formulas import escape_formulas, unescape_formulas
from skygap.scenarios.files.source import InputFile

PIECES = [b"", b"\n", b"\0", b"\xff", b"1e308", b"-1e308", b"nan", b"null", b"9" * 30, b"\\ud800"]
PIECES += [bytes([each]) for each in b'",;.:- \t[]{}<>&*!%09']


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 4))):
        at, cut = draw(st.integers(0, len(data))), draw(st.sampled_from([0, 1, 1, 3, 9, 60, 10**6]))
        data = data[:at] + draw(st.sampled_from(PIECES) | st.binary(max_size=3)) + data[at + cut :]
    return data


SAMPLES = [(name, sample) for name, parser in PARSERS.items() for sample in parser.samples]


@pytest.mark.parametrize(("name", "sample"), SAMPLES)
def test_the_whole_samples_are_read(name, sample, tmp_path):
    assert PARSERS[name].read(PARSERS[name].samples[sample], tmp_path) is not None


@pytest.mark.parametrize(("name", "sample"), SAMPLES)
@settings(max_examples=30)
@given(data=st.data())
def test_damaged_files(name, sample, data, tmp_path_factory):
    content = data.draw(damaged(PARSERS[name].samples[sample]))
    with contextlib.suppress(InputError):
        PARSERS[name].read(content, tmp_path_factory.getbasetemp())


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 1, 5, 60, 1500, 1e5]) | st.floats(),
            st.sampled_from([0, 39.8617, 39.8618, 39.9, 90]) | st.floats(-91, 91),
            st.sampled_from([0, -104.6732, 180, -180]),
            st.sampled_from([0, 1655, 1700, 9000]) | st.floats(),
            st.booleans(),
            st.sampled_from(["", "A", "B"]),
        ),
        max_size=12,
    )
)
def test_any_rows_are_all_kept_or_counted(rows):
    table = pd.DataFrame(rows, columns=["time_s", "lat", "lon", "alt_m", "onground", "callsign"])
    with contextlib.suppress(InputError):
        recording = read(table)
        dropped = recording.unowned.total() + sum(t.dropped.total() for t in recording.tracks)
        assert recording.points + dropped == len(rows)
        for track in recording.tracks:
            assert_valid(track.flight)


@given(st.text() | st.text("a.-_ /NUL", max_size=90))
def test_a_safe_name_is_plain_and_stays_as_it_is(name):
    safe = InputFile(name, b"").safe_name
    assert safe[0].isalnum()
    assert len(safe.encode()) < 255
    assert not set(safe) & set("/\\<>:\"|?* '")
    assert InputFile(safe, b"").safe_name == safe


@given(st.text("=+-@'\t\r\n a1", max_size=4))
def test_escaped_text_starts_no_formula_and_comes_back(text):
    table = pd.DataFrame({"name": pd.Categorical([text]), "dbm": [-1.5]})
    escaped = escape_formulas(table)
    assert not escaped["name"][0].lstrip().startswith(tuple("=+-@"))
    assert unescape_formulas(escaped).to_numpy().tolist() == [[text, -1.5]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("tracks", b"PAR1\xc0\n" + PARSERS["tracks"].samples["so6"]),
        ("regions", b'{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1e-13]]]}'),
        ("scenarios", b"flights: [{route: [A;B, [51, 9:]]}]"),
    ],
)
def test_what_fuzzing_found_is_refused(name, content, tmp_path):
    with pytest.raises(InputError):
        PARSERS[name].read(content, tmp_path)
