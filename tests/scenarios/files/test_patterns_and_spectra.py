"""Patterns and spectra as their tools write them: each is read rightly, or refused."""

import numpy as np
import pytest

from skygap.scenarios import InputError, load_link
from skygap.scenarios.files.patterns import read_pattern
from skygap.scenarios.files.source import InputFile
from skygap.scenarios.files.spectra import read_spectrum

ELEVATIONS = np.arange(-90, 91, 15)
GAINS = np.maximum(-np.abs(ELEVATIONS - 15) / 3, -25)  # lopsided, so that a flip shows


def text(head, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([head, *rows, ""]).lstrip("\n")


def pattern(content):
    notes = []
    return read_pattern(InputFile("x", content.encode()), notes), " ".join(notes)


@pytest.mark.parametrize(
    ("content", "peak_dbi", "told"),
    [
        (text("Elevation (deg),Gain (dB)", ELEVATIONS, GAINS), None, ""),
        (text("Elevation (deg),Attenuation (dB)", ELEVATIONS, -GAINS), None, ""),
        (text("Zenith angle (deg),Gain (dB)", 90 - ELEVATIONS, GAINS), None, ""),
        (text("Depression (deg),Loss (dB)", -ELEVATIONS, -GAINS), None, ""),
        (text("Theta [deg],dB(GainTotal) [dBi]", 90 - ELEVATIONS, GAINS), None, "in db and dbi"),
        (text("Theta [deg],Gain [dBi]", 90 - ELEVATIONS, GAINS + 5), 5, "from the zenith"),
        (text("Gain (dBd),Elevation", GAINS, ELEVATIONS), 2.15, ""),
        (text("Elevation,Gain (dBi)", [f"{x}°" for x in ELEVATIONS], GAINS), 0, ""),
        (text("el,az,Realized Gain (dBi)", ELEVATIONS, 0 * GAINS, GAINS + 6), 6, ""),
        (text("el,Horizontal (dBi),Vertical (dBi)", ELEVATIONS, 0 * GAINS, GAINS), 0, "Not used"),
        (text("Angle Gain (dBi)", ELEVATIONS, GAINS, separator=" "), 0, "taken as the elevation"),
        (text("Elevation,Attenuation (dB)", ELEVATIONS, GAINS), None, "but a loss is"),
        (text("Elevation,Gain (dBic)", ELEVATIONS, GAINS), None, "in dbic"),
        (text("", ELEVATIONS, GAINS), None, "with no unit"),
    ],
)
def test_a_cut_in_elevation(content, peak_dbi, told):
    if told.startswith(("in d", "but", "with")):
        with pytest.raises(InputError, match=told):
            pattern(content)
        return
    found, notes = pattern(content)
    assert found.is_absolute == (peak_dbi is not None)
    assert found.gain_db(0 * GAINS, ELEVATIONS) == pytest.approx(GAINS + (peak_dbi or 0))
    assert told in notes
    assert bool(told) == bool(notes)


def test_a_cut_in_azimuth_is_none_in_elevation():
    found, notes = pattern("Azimuth (deg),Gain (dB)\n-90,-9\n0,0\n90,-3\n180,-20\n")
    assert list(found.gain_db(np.array([270, 90, 90]), np.array([0, 0, 60]))) == [-9, -3, -3]
    assert "cut in azimuth" in notes


def test_a_matrix_has_all_its_azimuths():
    found, _ = pattern("elevation_deg,0 (dBi),120 (dBi),240 (dBi)\n-90,-9,-9,-9\n0,5,-5,-15\n")
    assert list(found.gain_db(np.array([0, 120, 240]), np.zeros(3))) == [5, -5, -15]
    assert "5.0 dBi at elevation 0° and azimuth 0°" in found.summary()


def msi(gain="GAIN 5.85 dBd", lines=360):
    """A sector, 20 dB weaker behind, whose beam is tilted 6° down."""
    angle = np.arange(360)
    ahead = np.minimum(np.abs((angle - 6 + 180) % 360 - 180), 20)
    around = np.minimum(np.where(angle < 180, angle / 3, (360 - angle) / 6), 20)
    cuts = [
        text(f"{name} 360", angle[:lines], loss[:lines], separator=" ")
        for name, loss in (("HORIZONTAL", around), ("VERTICAL", ahead))
    ]
    return f"NAME Made up\nFREQUENCY 1000\n{gain}\nTILT ELECTRICAL\n{''.join(cuts)}"


def test_msi_has_losses_and_counts_downwards():
    found, notes = pattern(msi())
    azimuth, elevation = np.array([[0, -6], [0, 6], [30, -6], [330, -6], [180, 0]]).T
    # Off the boresight, the vertical cut behind it has a sixth of the weight, and is level.
    assert found.gain_db(azimuth, elevation) == pytest.approx([8, -4, -2, 3, -12], abs=0.01)
    assert (found.is_absolute, notes) == (True, "")
    assert "taken as dBd" in pattern(msi("GAIN 5.85"))[1]
    with pytest.raises(InputError, match="360 lines"):
        pattern(msi(lines=300))


HZ = np.arange(994_500_000, 995_500_001, 50_000)
DBM = np.where(HZ == 995_200_000, -100.0, -125.0)
WHOLE_DBM = 10 * np.log10(1e-10 + 19 * 10**-12.5)
RBW = "RBW,50000,Hz\n"


def spectrum(content):
    notes = []
    return read_spectrum(InputFile("x", content.encode()), notes), " ".join(notes)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (text(f"{RBW}Frequency (Hz),Level (dBm)", HZ, DBM), ""),
        (text(f"VBW/RBW,1.00\n{RBW}Frequency (Hz),Level (dBm)", HZ, DBM), ""),
        (text(f"{RBW}Levels (Unit:dBuV)\nFrequency(Hz),Trace1", HZ, DBM + 107), ""),
        (
            text(
                f"{RBW}Frequency,Level", [f"{x / 1e6} MHz" for x in HZ], [f"{x} dBm" for x in DBM]
            ),
            "",
        ),
        (text(f"{RBW}Frequency (Hz),Level (dBm)", [f'"{x:,}"' for x in HZ], DBM), ""),
        (text(f"{RBW}Frequency (kHz),Level (dBm)", [f'"{x // 1000:,}"' for x in HZ], DBM), ""),
        (text(f"{RBW}f (Hz),Min (dBm),Avg (dBm),Max (dBm)", HZ, DBM - 9, DBM, DBM + 9), "from Avg"),
        (text(f"{RBW}Ref Level,87,dBuV\nFrequency (Hz),Trace", HZ, DBM + 107), "Ref Level"),
        (text(f"{RBW}Index,Frequency (Hz),Level (dBm)", range(21), HZ, DBM), "Not used"),
        # As analysers of five makers lay their exports out.
        (
            text("! RBW 50000 Hz\n! FREQ UNIT Hz\n! DATA UNIT dBuV\nBEGIN", HZ, DBM + 107) + "END",
            "from column 1",
        ),
        (
            text(
                "RBW;50000;Hz\nx-Unit;Hz;\ny-Unit;dBm;\nValues;21;",
                HZ,
                DBM,
                [""] * 21,
                separator=";",
            ),
            "from column 2",
        ),
        (text(f"{RBW}Trace 1,,dBm\nXStart,994500000,Hz", DBM, HZ), "taken from column 2"),
        (text(f"{RBW}\n,Trace 1,Trace 2\nHz, , ", HZ, DBM, DBM - 50), "taken as dBm"),
        (
            text(
                "RBW=50 kHz",
                [f"P_{n}={x} " for n, x in enumerate(DBM)],
                [f" {x / 1e6} MHz" for x in HZ],
            ),
            "taken as dBm",
        ),
    ],
)
def test_a_spectrum_has_its_power_at_its_frequency(content, told):
    found, notes = spectrum(content)
    assert 10 * np.log10(1e3 * found.area_w_hz / found.rbw_hz) == pytest.approx(WHOLE_DBM)
    assert "from 994.5 to 995.5 MHz, strongest at 995.2" in found.summary()
    assert told in notes
    assert bool(told) == bool(notes)


def test_a_sweep_from_a_low_frequency_has_no_offsets():
    hz = np.arange(10, 1201) * 1e6
    found, _ = spectrum(text(f"{RBW}Frequency (Hz),Level (dBm)", hz, -150 + 80 * (hz == 995e6)))
    assert found.summary().endswith("MHz, strongest at 995")


def test_a_masks_steps_stay_where_they_are():
    found, _ = spectrum(
        "Offset (kHz),Level (dBc)\n-500,-60\n-250,-60\n-250,0\n250,0\n250,-60\n500,-60"
    )
    assert found.shape.part_between(np.array(-250e3), np.array(250e3)) == pytest.approx(1, abs=2e-6)


@pytest.mark.parametrize(("last", "first_hz"), [(", -60", 994_500_000), ("", 994_525_000)])
def test_rows_of_rtl_power_and_hackrf_sweep(last, first_hz):
    rows = [
        f"2025-01-01, 12:00:0{n}, {low}, {low + 100_000}, 50000.00, 8, {level}, -60{last}\n"
        for n, low, level in ((0, 994_500_000, -60), (0, 994_600_000, -40), (1, 994_600_000, -60))
    ]
    found, notes = spectrum("".join(rows))
    assert found.centre_hz + found.shape.edges_hz[0] == first_hz
    assert found.shape.parts[2] / found.shape.parts[1] == pytest.approx(50.5)
    assert (found.area_w_hz, "averaged in power" in notes) == (None, True)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (text("Ref,0,dBm\nMarker,50,dBuV\nFrequency (Hz),Trace", HZ, DBM), "several units"),
        (text("Unit: dBuV/m\nFrequency (Hz),Trace", HZ, DBM), "gives no power"),
        (
            'Offset (Hz),Level (dBm)\n"-250,000",-60\n0,-20\n"250,000",-60\n',
            "decimals or thousands",
        ),
        ("Frequency,Level\n995 MHz,-60\n995100 kHz,-60\n", "Use one unit"),
    ],
)
def test_a_spectrum_that_can_be_read_in_two_ways_is_refused(content, told):
    with pytest.raises(InputError, match=told):
        spectrum(content)


def test_check_shows_what_it_understood_and_link_says_what_it_assumed(skygap, tmp_path):
    (tmp_path / "s.csv").write_text(text(f"{RBW}Frequency (Hz),Trace", HZ, DBM))
    (tmp_path / "link.yaml").write_text(
        "{signal_dbm: -100, noise_dbm_per_hz: -170, systems: [ldacs],"
        " interferers: [{kind: noise, spectrum: s.csv}]}"
    )
    status, shown, _ = skygap("check", "link.yaml")
    assert (status, f"{WHOLE_DBM:.1f} dBm in all" in " ".join(shown.split())) == (0, True)
    assert "taken as dBm" in skygap("link", "link.yaml")[2]
    assert "taken as dBm" in load_link("link.yaml").notes[0]
