"""The README's picture of the report, and the peak rates of docs/models.md."""

import tempfile
from pathlib import Path

import numpy as np
from browsing import blank_page, open_and_point

from skygap import analysis, sim
from skygap.phy import preset
from skygap.phy.rates import data_power_share, net_rate_bps
from skygap.scenarios import load

BASES = ("ldacs", "ss-ofdm", "ss-fbmc")


def photograph(result: sim.Result, path: Path) -> None:
    """The top of its report, as a browser shows it."""
    with tempfile.TemporaryDirectory() as folder, blank_page(height=1050) as page:
        analysis.write_report(result, folder)
        open_and_point(page, Path(folder, "report.html"), 0.42)
        page.screenshot(path=path)


if __name__ == "__main__":
    demo = sim.run(load("dublin-brussels"))
    photograph(demo, Path(__file__).parents[1] / "docs/figures/demo.png")
    for system in (preset(base).towards(way) for base in BASES for way in ("forward", "reverse")):
        top_bps = net_rate_bps(system.radio, system.schemes[-1], np.array(system.grid.size))
        pilots_db = -10 * np.log10(data_power_share(system.radio)) + 0
        print(
            system.name, system.direction, f"{top_bps / 1e3:.1f} kbit/s, pilots {pilots_db:.2f} dB"
        )
