"""Whole processes, each in turn with the last release: start-up, the report, and many emitters."""

import json
import tempfile
from pathlib import Path

from measure import beside_earlier, earlier, process, show, skygap


def among_emitters(count: int) -> dict[str, object]:
    """A short flight past radars that each have a pulse of their own, 30 kHz apart."""
    emitters = [
        {"id": f"e{n}", "kind": "pulses", "lat_deg": 49 + n / 100, "lon_deg": 9, "alt_m": 500}
        | {"eirp_dbm": 50, "centre_mhz": 990 + 0.03 * n, "width_us": 2 + n / 100, "rate_per_s": 100}
        for n in range(count)
    ]
    ground = {"first_mhz": 990.5, "last_mhz": 992.5}
    flights = [{"route": ["EDDF", "EDDS"]}]
    return {"step_s": 10, "flights": flights, "ground": ground, "emitters": emitters}


with tempfile.TemporaryDirectory() as folder, earlier() as release:

    def compare(what: str, *arguments: object, repeats: int = 3) -> float:
        took_s, peak_mb, beside = beside_earlier(release, *arguments, repeats=repeats)
        show(what, f"{took_s:.1f} s, {peak_mb:.0f} MB", beside)
        return took_s

    output = "-o", f"{folder}/run"
    caches = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "PYTHONPYCACHEPREFIX")
    cold_s, _ = skygap("run", "frankfurt-rome", *output, **{x: f"{folder}/{x}" for x in caches})
    show("frankfurt-rome the first time, every cache empty", f"{cold_s:.1f} s")
    imports_s, imports_mb = min(process("-c", "import skygap.sim") for _ in range(3))
    show("Imports alone", f"{imports_s:.1f} s, {imports_mb:.0f} MB")
    compare("skygap --help", "--help")
    compare("frankfurt-rome, no report", "run", "frankfurt-rome", *output, "--no-report")
    compare("frankfurt-rome with its report", "run", "frankfurt-rome", *output)
    compare("The demo, dublin-brussels, with its report", "run", "dublin-brussels", *output)
    times_s = []
    for count in (10, 100):
        (file := Path(folder, "emitters.json")).write_text(json.dumps(among_emitters(count)))
        arguments = "run", file, *output, "--no-report"
        times_s.append(compare(f"A flight among {count} emitters", *arguments, repeats=1))
    show("Ten times the emitters", f"{times_s[1] / times_s[0]:.1f} times")
