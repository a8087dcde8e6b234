"""A link's error rates as its signal rises, while its noise and its interferers stay as they are.

The SNR is the signal's whole power over the noise in 500 kHz, whatever the system occupies. Eb/N0
is the SNR on an active subcarrier over the user's bits in one QAM symbol, so it charges the code
but no prefix, pilots or control.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...phy import Choice, Link, Links, Prediction, Stop, System, measure, predict
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray
from ...phy.plugins import shipping
from ...phy.units import from_db, to_db
from ...scenarios import InputError, load_link
from ...scenarios.display import Shown
from ...scenarios.files.formulas import escape_formulas
from ...scenarios.settings.link_file import LinkFile
from ...sim.cluster import start_method
from ...sim.output import staged_folder
from ..static_link import DEFAULT_BITS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENOUGH_LOST_PACKETS = 200
_THRESHOLD_PER = 0.01
_PREDICTED = (
    "scheme",
    "active_subcarriers",
    "ber_uncoded",
    "ber",
    "per",
    "throughput_bps",
    "trusted",
)
_Task = tuple[Choice, Link, Stop, list[int]]  # and a seed


@dataclass(frozen=True, eq=False, repr=False)
class Curves(Shown):
    """`table` has a row for each system, with and without `interference`, at each level."""

    table: pd.DataFrame
    along: str  # snr_db or ebn0_db
    systems: list[System]
    idle_notes: tuple[str, ...] = ()  # on keys of the link file that have no effect

    @property
    def thresholds(self) -> pd.DataFrame:
        """For each curve, the level from which its PER stays under 1 %.

        It is NaN outside the curve's levels, and as an Eb/N0 where the rate changes there.
        """
        columns = {"snr_db": ("snr_db", "per"), "ebn0_db": ("ebn0_db", "per")}
        if "measured_per" in self.table:
            columns["measured_snr_db"] = ("snr_db", "measured_per")
        rows = [
            {"system": system, "interference": interference}
            | {name: _crossing(rows, x, y) for name, (x, y) in columns.items()}
            for (system, interference), rows in self.table.groupby(
                ["system", "interference"], sort=False
            )
        ]
        return pd.DataFrame(rows)

    @property
    def notes(self) -> list[str]:
        notes = [
            "The SNR is the signal's power over the noise in 500 kHz. Eb/N0 is the SNR on an "
            "active subcarrier over the user's bits in a QAM symbol."
        ]
        if adapting := [each.name for each in self.systems if len(each.schemes) > 1]:
            notes.append(
                f"The MCS of {', '.join(adapting)} changes with the level. For a waterfall, fix "
                "it: --set 'systems.*.scheme=16qam-1/2'."
            )
        thresholds = self.thresholds
        if (thresholds["ebn0_db"].isna() & thresholds["snr_db"].notna()).any():
            notes.append(
                "Where the MCS or the number of subcarriers changes as the PER passes 1 %, no "
                "one Eb/N0 belongs to that level. Go by the SNR."
            )
        if doubted := int((~self.table["trusted"]).sum()):
            notes.append(f"{doubted:,} predicted points are not `trusted`. Go by the modems there.")
        return [*notes, *self.idle_notes]

    def figure(self) -> "Figure":
        """BER and PER, and the throughput too where a system adapts."""
        from .figure import curve_figure

        return curve_figure(self.table, self.along, self.systems)

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return (
            f"Curves of {len(self.table):,} points. The levels for 1 % PER",
            self.thresholds,
            self.notes,
        )


def curve(
    link: LinkFile | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    snr_db: ArrayLike | None = None,
    ebn0_db: ArrayLike | None = None,
    waveform: bool = False,
    bits: float = DEFAULT_BITS,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Curves:
    """The error rates of a link file's systems at each of `snr_db`, or of `ebn0_db`.

    With `waveform`, the modems send up to `bits` at each, on `workers` processes, by default one
    for each core. Those import the main script, so call this under `if __name__ == "__main__":`.
    With `output`, that folder gets curve.csv, curve.png and curve.pdf.
    """
    settings = link if isinstance(link, LinkFile) else load_link(link)
    levels_db = np.unique(np.asarray(ebn0_db if snr_db is None else snr_db, float))
    if (snr_db is None) == (ebn0_db is None) or not (
        len(levels_db) and (abs(levels_db) <= 200).all()
    ):
        raise InputError("Give either snr_db or ebn0_db, with levels between -200 and 200.")
    along = "ebn0_db" if snr_db is None else "snr_db"
    if along == "ebn0_db":
        _require_fixed_rates(settings)

    def found() -> Curves:
        table, tasks = _predicted(settings, levels_db, along, bits)
        if waveform:
            counted = _measured(settings, tasks, workers, progress)
            table = table.join(pd.DataFrame(counted, index=list(tasks)))
        idle = (f"{x.name}: {note}" for x in settings.systems for note in settings.idle_notes(x))
        return Curves(table, along, settings.systems, tuple(idle))

    if output is None:
        return found()
    from ..style import save

    facts = {"skygap": version("skygap"), "link": settings.model_dump(exclude_unset=True)}
    with staged_folder(Path(output), "curve.json", facts) as staging:
        curves = found()
        escape_formulas(curves.table).to_csv(staging / "curve.csv", index=False)
        save(curves.figure(), staging / "curve", dpi=220)
    return curves


def _predicted(
    settings: LinkFile, levels_db: FloatArray, along: str, bits: float
) -> tuple[pd.DataFrame, dict[int, _Task]]:
    """The table, and what the modems would send for each of its rows that has a subcarrier."""
    whole = settings.link()
    parts = list[pd.DataFrame]()
    tasks = dict[int, _Task]()
    clean, stop = (
        replace(whole, interferers=(), steady=()),
        Stop(bits, _ENOUGH_LOST_PACKETS, of="packets"),
    )
    for system in settings.directed:
        for link in dict.fromkeys([whole, clean]):
            snr_db = (
                levels_db if along == "snr_db" else _snr_db_for(settings, system, link, levels_db)
            )
            links, prediction = _at(settings, system, link, snr_db)
            columns = {"system": system.name, "interference": link != clean, "snr_db": snr_db}
            columns["ebn0_db"] = (snr_db + _ebn0_over_snr_db(system, link, prediction)).round(9)
            for n in np.flatnonzero(prediction.active_subcarriers).tolist():
                choice, row = prediction.choice(system, links, n), n + len(parts) * len(snr_db)
                tasks[row] = choice, links[n], stop, [settings.seed, row]
            parts.append(
                pd.DataFrame(columns | {key: getattr(prediction, key) for key in _PREDICTED})
            )
    return pd.concat(parts, ignore_index=True), tasks


def _at(
    settings: LinkFile, system: System, link: Link, snr_db: FloatArray
) -> tuple[Links, Prediction]:
    signals_w = from_db(snr_db) * link.noise_w_per_hz * CHANNEL_WIDTH_HZ
    links = Links.of([replace(link, signal_w=each) for each in signals_w.tolist()])
    return links, predict(system, links, settings.estimate(system, links))


def _ebn0_over_snr_db(system: System, link: Link, prediction: Prediction) -> FloatArray:
    bits = np.array([each.packet_bits / each.packet_symbols for each in system.schemes])
    active = np.where(prediction.active_subcarriers, prediction.active_subcarriers, np.nan)
    used_hz = active * system.in_phase(link.phase).grid.spacing_hz * bits[prediction.scheme_index]
    return to_db(prediction.share.sum(axis=1) * CHANNEL_WIDTH_HZ / used_hz)


def _require_fixed_rates(settings: LinkFile) -> None:
    """Refuse systems that choose their rate by the level: many levels then have one Eb/N0."""
    names, cures = [], []
    for n, system in enumerate(settings.directed):
        changes = {
            "scheme=16qam-1/2": len(system.schemes) > 1,
            "allocator=water-filling": system.shapes and system.allocation.searches,
            "max_bandwidth_khz=500": system.coded and system.is_wide and not system.shapes,
            "max_boost_db=0": system.radio.has_halves and not system.shapes,
        }
        names += [system.name] * any(changes.values())
        cures += [f"--set systems.{n}.{change}" for change, needed in changes.items() if needed]
    if names:
        raise InputError(
            f"The rate of {', '.join(names)} follows the level, so an Eb/N0 does not say what that "
            f"level is. Use --snr, or fix the scheme and the subcarriers: {' '.join(cures)}"
        )


def _snr_db_for(settings: LinkFile, system: System, link: Link, ebn0_db: FloatArray) -> FloatArray:
    """The allocation may follow the level, so it is found again a few times."""
    snr_db: FloatArray = ebn0_db + to_db(
        system.schemes[0].packet_bits / system.schemes[0].packet_symbols
    )
    for _ in range(3):
        prediction = _at(settings, system, link, snr_db)[1]
        snr_db = ebn0_db - np.nan_to_num(_ebn0_over_snr_db(system, link, prediction))
    return snr_db


def _measured(
    settings: LinkFile,
    tasks: dict[int, _Task],
    workers: int | None,
    progress: Callable[[int, int], None] | None,
) -> list[dict[str, float]]:
    def results() -> Iterator[dict[str, float]]:
        if (count := min(workers or os.cpu_count() or 1, len(tasks))) <= 1:
            yield from map(_count, tasks.values())
            return
        plugins = shipping.pack([each for system in settings.systems for each in system.plugins()])
        with ProcessPoolExecutor(
            count, multiprocessing.get_context(start_method()), _start, (plugins,)
        ) as pool:
            try:
                yield from pool.map(_count, tasks.values())
            finally:
                pool.shutdown(cancel_futures=True)

    rows = []
    for row in results():
        rows.append(row)
        if progress:
            progress(len(rows), len(tasks))
    return rows


def _start(plugins: list[bytes]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller takes Ctrl-C, and ends its workers
    shipping.unpack(plugins)


def _count(task: _Task) -> dict[str, float]:
    choice, link, stop, seed = task
    counted, row = measure(choice, link, np.random.default_rng(seed), stop), dict[str, float]()
    for name, tally in (("measured_ber", counted.bits), ("measured_per", counted.packets)):
        low, high = tally.interval()
        row |= {name: tally.rate, f"{name}_low": low, f"{name}_high": high}
    return row | {
        "measured_ber_uncoded": counted.channel_bits.rate,
        "packets": counted.packets.trials,
    }


def _crossing(rows: pd.DataFrame, level: str, per: str) -> float:
    """Between the last point over `_THRESHOLD_PER` and the next, on a line of the log PER."""
    x = rows[level].to_numpy()
    y = np.log(rows[per].fillna(1).clip(lower=_THRESHOLD_PER / 100).to_numpy())
    over = np.flatnonzero(y > np.log(_THRESHOLD_PER))
    if len(over) == 0 or (n := over[-1]) == len(x) - 1:
        return np.nan
    rates = rows[["scheme", "active_subcarriers"]].iloc[[n, n + 1]].drop_duplicates()
    if level == "ebn0_db" and len(rates) > 1:
        return np.nan
    return float(np.interp(np.log(_THRESHOLD_PER), y[[n + 1, n]], x[[n + 1, n]]))
