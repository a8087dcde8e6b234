"""What filter, blanking and weighting each gain for LDACS; draws docs/figures/receivers.png."""

from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
from matplotlib.figure import Figure
from thresholds import at_level, measured_db, predicted_db

from skygap.analysis.style import INK, MUTED, look
from skygap.phy import Choice, Interferer, Link, Pulse, preset
from skygap.phy.abstraction.coded.awgn_curves import curve
from skygap.phy.air_interface.schemes import FORWARD, REVERSE

# Three TACANs in an en-route test scenario, in milliwatts.
TACANS = tuple(
    Interferer(Pulse(hz), 10 ** (dbm / 10), 3600)
    for hz, dbm in ((-5e5, -67.9), (-5e5, -74), (5e5, -90.3))
)
NOISE_MW_PER_HZ = 10**-17.398
SCHEMES = ("qpsk-1/2", "16qam-2/3")
RECEIVERS = {
    "Nothing": ("none", "off", False),
    "Filter": ("fixed", "off", False),
    "Blanking": ("none", "on", False),
    "Weighting": ("none", "off", True),
    "Filter and blanking": ("fixed", "on", False),
    "Filter and weighting": ("fixed", "off", True),
    "All three": ("fixed", "on", True),
    "No pulses": ("fixed", "off", False),
}


def levels_dbm(case: tuple[str, str]) -> tuple[float, float]:
    """The signal needed for 1 % packet errors: measured, and predicted."""
    scheme, name = case
    settings = dict(zip(("receive_filter", "blanking", "weighting"), RECEIVERS[name], strict=True))
    choice = Choice.flat(preset("ldacs", scheme=scheme, **settings))
    link = at_level(Link(1, NOISE_MW_PER_HZ, () if name == "No pulses" else TACANS), -100)
    return measured_db(choice, link, 0.01, np.random.default_rng(1))[0], predicted_db(
        choice, link, 0.01
    )


@look()
def draw(levels: np.ndarray) -> Figure:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, scheme, (measured, predicted) in zip(
        figure.subplots(1, 2, sharey=True), SCHEMES, levels, strict=True
    ):
        clean_dbm, names = measured[-1], list(RECEIVERS)[:-1]
        extra_db = measured[:-1] - clean_dbm
        axes.barh(names, extra_db, 0.6, color="#d55e00", label="Modems")
        axes.plot(
            predicted[:-1] - clean_dbm, names, "|", color=INK, ms=13, mew=1.5, label="Abstraction"
        )
        for y, (each, ours) in enumerate(zip(extra_db, predicted - clean_dbm, strict=False)):
            axes.annotate(
                f"{each:.1f}",
                (max(each, ours), y),
                (5, 0),
                textcoords="offset points",
                va="center",
                color=MUTED,
            )
        axes.set_title(f"{scheme}: {clean_dbm:.1f} dBm without pulses")
        axes.grid(False, axis="y")
        axes.margins(x=0.12)
    axes.invert_yaxis()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    figure.supxlabel(
        "Further signal that LDACS needs for 1 % packet errors among three TACANs, dB", size=9
    )
    return figure


if __name__ == "__main__":
    for pair in zip(FORWARD, REVERSE, strict=True):
        needed = (
            f"{curve(each).required_snr_db(per):5.1f}" for each in pair for per in (0.1, 0.01)
        )
        print(f"{pair[0].name:10} SNR for 10 % and 1 %, forward then reverse:", *needed)
    found = in_parallel(levels_dbm, [(scheme, name) for scheme in SCHEMES for name in RECEIVERS])
    levels = np.reshape(found, (len(SCHEMES), len(RECEIVERS), 2)).swapaxes(1, 2)
    print(levels.round(1))
    draw(levels).savefig(Path(__file__).parents[1] / "docs/figures/receivers.png", dpi=110)
