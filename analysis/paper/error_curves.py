"""Figures 7 to 10, and the like-for-like comparison that the paper lacks."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...phy import Link
from ...phy.abstraction.uncoded.characteristic_function import gaussian_ber
from ...phy.units import from_db
from ..style import INK, WAVEFORM_COLOURS, log_axis
from .setting import (
    SHAPES,
    Bench,
    choose,
    efficiency,
    ldacs_efficiency_as_in_paper,
    paper_link,
    shannon_bps,
)

_EB_N0_DB = (0, 2, 4, 6, 8, 10, 12, 14)
_KS = (0.3, 1, 3, 10, 100)


def awgn_ber(eb_n0_db: Any) -> Any:
    """16-QAM in Gaussian noise."""
    return gaussian_ber(4 * from_db(eb_n0_db), 4)


def _ber_axes(title: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    eb_n0_db = np.linspace(0, 14, 57)
    axes.plot(eb_n0_db, awgn_ber(eb_n0_db), color=INK, label="AWGN theory")
    log_axis(axes)
    axes.set(title=title, ylim=(1e-6, 0.4), xlabel="True Eb/N0 on the active subcarriers, dB")
    axes.set_ylabel("BER of uncoded 16-QAM, with 95 % intervals")
    return figure, axes


def _curve(
    axes: Axes, bench: Bench, base: str, link: Link, look: tuple[str, Any, str], **settings: Any
) -> None:
    """Measure and draw one curve. A point without errors is a triangle at its upper bound."""
    label, colour, style = look
    tallies = [bench.ber(base, link, each, **settings) for each in _EB_N0_DB]
    ber = np.array([each.rate or np.nan for each in tallies])
    low, high = np.array([each.interval() for each in tallies]).T
    axes.errorbar(
        _EB_N0_DB, ber, (ber - low, high - ber), fmt=style, ms=4, lw=1, color=colour, label=label
    )
    axes.plot(_EB_N0_DB, np.where(np.isnan(ber), high, np.nan), "v", color=colour)


def against_ldacs(bench: Bench) -> Figure:
    figure, axes = _ber_axes("Figure 7. SS with K = 1 against the paper's LDACS")
    curves = (
        ("ss-fbmc", "DME", 60, "o-"),
        ("ss-fbmc", "rectangular", 200, "s--"),
        ("ss-ofdm", "DME", 60, "o-"),
        ("ldacs", "DME", 60, "o-"),
        ("ldacs", "DME", 200, "s--"),
    )
    for base, shape, km, style in curves:
        look = (
            f"{base.upper()}, {shape} at {km} km",
            WAVEFORM_COLOURS[base.removeprefix("ss-")],
            style,
        )
        _curve(axes, bench, base, paper_link(shape, km), look)
    figure.legend(loc="outside right center")
    return figure


def by_k(number: int, shape: str, bench: Bench) -> Figure:
    figure, axes = _ber_axes(f"Figure {number}. SS-FBMC beside {shape} pulses from 60 km")
    link = paper_link(shape, 60)
    for k, shade in zip(_KS, np.linspace(0, 0.85, len(_KS)), strict=True):
        if count := np.count_nonzero(choose("ss-fbmc", link, k=k).share):
            look = f"K = {k:g}: {count} subcarriers", matplotlib.colormaps["viridis"](shade), "o-"
            _curve(axes, bench, "ss-fbmc", link, look, k=k)
    figure.legend(loc="outside right center")
    return figure


def largest_k_near_awgn(shape: str, bench: Bench, within_db: Sequence[float]) -> list[float]:
    """The largest K that keeps SS-FBMC within each of `within_db` of AWGN at 10 dB; NaN if none."""
    link = paper_link(shape, 60)
    usable = [
        k for k in (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10) if choose("ss-fbmc", link, k=k).share.any()
    ]
    ber = {k: bench.ber("ss-fbmc", link, 10, k=k).rate for k in usable}
    return [
        max((k for k in usable if ber[k] <= awgn_ber(10 - each)), default=np.nan)
        for each in within_db
    ]


def capacity() -> Figure:
    figure = Figure(figsize=(9, 4), layout="constrained")
    paper, fair = figure.subplots(1, 2)
    ks = np.logspace(-1, 2, 61)
    for shape, style in zip(SHAPES, ("-", "--"), strict=True):
        link = paper_link(shape, 60)
        choices = [choose("ss-fbmc", link, k=float(k)) for k in ks]
        ss, ldacs = WAVEFORM_COLOURS["fbmc"], WAVEFORM_COLOURS["ldacs"]
        paper.plot(
            ks, [efficiency(each, link) for each in choices], style, color=ss, label=f"SS, {shape}"
        )
        fair.plot(
            ks,
            [shannon_bps(each, link) / 1e6 for each in choices],
            style,
            color=ss,
            label=f"SS, {shape}",
        )
        fair.axhline(
            shannon_bps(choose("ldacs", link), link) / 1e6,
            ls=style,
            color=ldacs,
            label=f"LDACS, {shape}",
        )
    paper.axhline(
        ldacs_efficiency_as_in_paper(link), color=ldacs, label="LDACS, noise over 625 kHz"
    )
    paper.set(title="Figure 10. As the paper counts", ylabel="bit/s/Hz over the active subcarriers")
    fair.set(
        title="Like for like: the same pulses and channel", ylabel="The sum in equation (3), Mbit/s"
    )
    for axes in (paper, fair):
        log_axis(axes, "x")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlabel("K, with signal and pulses from 60 km")
        axes.legend()
    return figure


def like_for_like(bench: Bench) -> Figure:
    figure, axes = _ber_axes("Like for like: the same receive filters for all, DME at 10 km")
    curves = (
        ("ss-fbmc", "none", "o-"),
        ("ss-ofdm", "none", "o-"),
        ("ss-ofdm", "fixed", "s--"),
        ("ss-ofdm", "allocation", "^:"),
        ("ldacs", "none", "o-"),
        ("ldacs", "fixed", "s--"),
    )
    for base, kind, style in curves:
        look = f"{base.upper()}, filter: {kind}", WAVEFORM_COLOURS[base.removeprefix("ss-")], style
        _curve(axes, bench, base, paper_link("DME", 10), look, receive_filter=kind)
    figure.legend(loc="outside right center")
    return figure
