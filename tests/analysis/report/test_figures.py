"""The figures for papers."""

import matplotlib
import pytest

from skygap import analysis, sim
from skygap.scenarios import InputError, load


@pytest.fixture(scope="module")
def result():
    flights = [{"id": "Hop", "route": "EDDM LSZH"}, {"route": "EDDM LOWW"}]
    return sim.run(load({"flights": flights, "step_s": 120}))


def throughput_lines(figures):
    return figures["flight-forward"].axes[2].lines


def test_they_come_as_files_and_as_objects(result, tmp_path):
    analysis.write_report(result, tmp_path)
    drawn = analysis.figures(result)
    assert {path.name for path in (tmp_path / "figures").iterdir()} == {
        f"{name}.{kind}" for name in drawn for kind in ("png", "pdf")
    }
    assert len({each.get_linestyle() for each in throughput_lines(drawn)}) == 3


def test_they_take_a_size_and_a_choice_of_systems(result):
    drawn = analysis.figures(result, "eddm-lszh", size_in=(3.5, 5), systems=["ldacs", "ss-ofdm"])
    assert {tuple(each.get_size_inches()) for each in drawn.values()} == {(3.5, 5)}
    (legend,) = drawn["flight-forward"].legends
    assert [each.get_text() for each in legend.texts] == ["ldacs", "ss-ofdm"]
    assert [each.get_title("right") for each in drawn["causes"].axes] == ["ss-ofdm, forward"]
    logged_bps = result.read_log(flight="Hop", system="ss-ofdm")["throughput_bps"]
    assert throughput_lines(drawn)[1].get_ydata() == pytest.approx(logged_bps / 1e3)


def test_they_honour_rcparams(result):
    with matplotlib.rc_context({"font.size": 14, "font.family": "serif", "lines.linewidth": 3}):
        drawn = analysis.figures(result, size_in=7)
    label = drawn["flight-forward"].axes[-1].xaxis.label
    assert (label.get_size(), label.get_family()) == (14, ["serif"])
    assert throughput_lines(drawn)[0].get_linewidth() == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"systems": ["ldac"]}, "Did you mean ldacs"),
        ({"size_in": 890}, "inches"),
        ({"flight": "Hip"}, "Hop"),
    ],
)
def test_a_slip_is_refused(result, arguments, message):
    with pytest.raises(InputError, match=message):
        analysis.figures(result, **arguments)
