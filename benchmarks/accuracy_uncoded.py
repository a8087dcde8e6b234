"""The abstraction against the modems on random uncoded links; draws docs/figures/uncoded.png."""

from pathlib import Path

from measure import in_parallel, show

# isort: split
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from skygap.analysis.style import MUTED, WAVEFORM_COLOURS, log_axis, look
from skygap.phy import Choice, Interferer, Link, Links, Pulse, Spectrum, System, predict, preset
from skygap.phy.abstraction.uncoded.characteristic_function import gaussian_ber
from skygap.phy.measurement import measure
from skygap.phy.modem.monte_carlo import Stop

LINKS = 330
NOISE_W_PER_HZ = 1 / 500e3  # so that powers are relative to the noise in the channel


def random_link(seed: int) -> tuple[System, Link]:
    rng = np.random.default_rng([3, seed])
    scheme, snr_db = [("qpsk", 6), ("16qam", 13), ("64qam", 19)][rng.integers(3)]
    system = preset(
        ("paper-ss-fbmc", "paper-ss-ofdm", "paper-ldacs")[seed % 3],
        scheme=scheme,
        subcarriers=int(rng.choice([16, 32, 64, 128])),
        receive_filter=str(rng.choice(["none", "fixed", "allocation"])),
        allocator=str(rng.choice(["water-filling", "equal-sinr"])),
        k=10 ** rng.uniform(-0.5, 1.5),
    )
    sources = tuple(
        Interferer(
            Pulse(
                rng.choice([-500e3, 500e3, -1500e3, 1500e3], p=[0.45, 0.45, 0.05, 0.05]),
                rng.choice([12e-6, 30e-6]),
            ),
            10 ** rng.uniform(2, 5.8),
            rng.choice([150, 700, 2700, 3600]),
        )
        for _ in range(rng.integers(1, 7))
    )
    return system, Link(10 ** ((snr_db + rng.uniform(0, 12)) / 10), NOISE_W_PER_HZ, sources)


def mean_sinr_ber(choice: Choice, link: Link) -> float:
    """The uncoded BER if pulses were Gaussian noise: the shortcut that `predict` avoids."""
    system = choice.system.resolved
    spectrum = Spectrum.at(system.as_sent(Links.of([link])), system.radio)
    sinr = choice.share * link.signal_w / (spectrum.interference_w + spectrum.noise_w)[0]
    return float(gaussian_ber(sinr[sinr > 0], choice.scheme.bits).mean())


def compare(seed: int, bits: float = 3e7) -> dict[str, object]:
    system, link = random_link(seed)
    links = Links.of([link])
    predicted = predict(system, links)
    choice = predicted.choice(system, links)
    counted = measure(choice, link, np.random.default_rng(seed), Stop(bits, relative_width=0.04))
    row = {"seed": seed, "waveform": system.waveform, "shortcut": mean_sinr_ber(choice, link)}
    for name, tally in (("ber", counted.bits), ("per", counted.packets)):
        ours, (low, high) = getattr(predicted, name)[0], tally.interval()
        agrees = abs(ours - tally.rate) <= 0.25 * tally.rate or low <= ours <= high
        row |= {name: ours, f"measured_{name}": tally.rate, f"{name}_agrees": agrees}
    return row


@look()
def draw(ber: pd.DataFrame, per: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 3.5), layout="constrained")
    panels = (
        ("BER, Skygap's abstraction", ber, "measured_ber", "ber", 1e-7),
        ("BER, mean SINR in the AWGN formula", ber, "measured_ber", "shortcut", 1e-7),
        ("PER, Skygap's abstraction", per, "measured_per", "per", 5e-3),
    )
    for axes, (title, table, x, y, lowest) in zip(figure.subplots(1, 3), panels, strict=True):
        ends = np.array([lowest, 1.2])
        axes.fill_between(
            ends, 0.75 * ends, 1.25 * ends, color=MUTED, alpha=0.2, lw=0, label="±25 %"
        )
        for waveform, rows in table.groupby("waveform"):
            colour = WAVEFORM_COLOURS[waveform]
            axes.plot(
                rows[x],
                rows[y].clip(lower=1.3 * lowest),
                ".",
                ms=4,
                color=colour,
                label=waveform.upper(),
            )
        log_axis(axes, "xy")
        axes.set(title=title, xlim=ends, ylim=ends, xlabel="Measured", ylabel="Predicted")
    figure.axes[0].legend()
    return figure


if __name__ == "__main__":
    table = pd.DataFrame(in_parallel(compare, range(LINKS)))
    ber, per = table.query("measured_ber > 1e-5"), table.query("measured_per > 1e-2")
    for name, rows, column in (("ber", ber, "ber"), ("per", per, "per"), ("ber", ber, "shortcut")):
        ratio = rows[column] / rows[f"measured_{name}"]
        agrees = (abs(ratio - 1) <= 0.25) if column == "shortcut" else rows[f"{name}_agrees"]
        spread = f"predicted/measured {ratio.min():.2g} to {ratio.max():.2g}"
        show(
            f"Uncoded {column}: within 25 % or the interval",
            f"{agrees.sum()} of {len(rows)}",
            spread,
        )
    print(
        table[~(table["ber_agrees"] & table["per_agrees"])].query("measured_ber > 1e-5").to_string()
    )
    draw(ber, per).savefig(Path(__file__).parents[1] / "docs/figures/uncoded.png", dpi=110)
