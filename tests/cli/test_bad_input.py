import pytest

FLIGHT = "flights:\n  - route: [EDDF, EDDS]\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (
            FLIGHT + "    cruise_feet: 3000",
            3,
            "flights[0].cruise_feet is not a known key. Did you mean cruise_ft?",
        ),
        (FLIGHT + "step_s: 1\nstep_s: 2", 4, "repeated from line 3"),
        (FLIGHT + "step_s: fast", 3, "must be a number"),
        (FLIGHT + "step_s: true", 3, "must be a number"),
        (FLIGHT + "step_s: .nan", 3, "finite"),
        (FLIGHT + "step_s: 0", 3, "at least 0.01"),
        (FLIGHT + "step_s: !!python/name:os.getcwd", 3, "no tag"),
        (FLIGHT + "    cruise_ft: 500", 3, "under an airport"),
        (FLIGHT + "systems: [paper-ldax]", 3, "Did you mean paper-ldacs?"),
        (FLIGHT + "systems:\n  - {base: paper-ldacs, k: 3}", 4, "no effect"),
        (
            FLIGHT + "systems:\n  - {base: paper-ss-fbmc, subcarier: 3}",
            4,
            "Did you mean subcarriers?",
        ),
        (FLIGHT + "systems:\n  - {base: paper-ss-fbmc, subcarriers: 100}", 4, "64"),
        (FLIGHT + "systems:\n  - paper-ldacs\n  - paper-ldacs", 5, "its own name"),
        (FLIGHT + "ground:\n  channels: quiet", 4, "Did you mean quietest?"),
        (
            FLIGHT
            + "ground:\n  stations:\n  - {id: A, lat_deg: 1, lon_deg: 1, forward_mhz: 995500}",
            5,
            "outside",
        ),
        (
            FLIGHT + "dme:\n  stations:\n  - {ident: A, lat_deg: 1, lon_deg: 1, channel: 300X}",
            5,
            "34X",
        ),
        (FLIGHT + "radio: papr", 3, "Did you mean paper?"),
        ("flights:\n  - route:\n    - EDDF\n    - LIRFF", 4, "Did you mean LIRF?"),
        ("flights:\n  - route: [EDDF, [95, 0]]", 2, "off the globe"),
        ("flights:\n  - route: [EDDF, [.nan, 0]]", 2, "off the globe"),
        ("flights:\n  - route: [EDDF, EDDF]", 2, "goes nowhere"),
        ("flights:\n  - route: [EDDF, LIRF\nseed: 1", 3, "not valid YAML"),
        ("flight: []", 1, "Did you mean flights?"),
        ("seed: 1", 1, "flights is missing"),
        ("", 1, "skygap new"),
        ("flights: &a [*a]", 1, "aliases"),
    ],
)
def test_one_message_with_file_line_and_cure(skygap, tmp_path, text, line, words):
    (tmp_path / "trip.yaml").write_text(text)
    status, out, err = skygap("run", "trip.yaml")
    assert (status, out) == (2, "")
    assert err.startswith(f"trip.yaml:{line}: ")
    assert words in err
    assert err.count("\n") == 1
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "frankfurt-roma"], "Did you mean frankfurt-rome?"),
        (["link", "nothing.yaml"], "no such file"),
        (["check", "frankfurt-rome", "--set", "step_s"], "KEY=VALUE"),
        (["check", "frankfurt-rome", "--set", "step=2"], "--set step: step is not a known key"),
        (["check", "frankfurt-rome", "--set", "flights.3.id=x"], "no entry 3"),
    ],
)
def test_bad_arguments(skygap, arguments, words):
    status, _, err = skygap(*arguments)
    assert status == 2
    assert words in err
