"""A quick estimate of the mean deficit on any run of subcarriers at any power, for a search.

Let u_k be the disturbance in a resource element of subcarrier k over the thermal noise, and x the
SNR. With the self-noise ε(x) of dispersion, the channel estimate and the amplifier, its deficit is

    ℓ(ε(x) + u_k/x) = 1 - Σ_n c_n(x) · exp(-t_n·u_k)

Its mean needs E[exp(-t_n·u_k)], as in `laplace_transform`, and that does not depend on x. Running
sums of it over k therefore give any run's deficit in one dot product.

It leaves out the spread between blocks, wrong weights and the correction. So it ranks allocations,
and only `packet_error_rate` says whether one meets its target.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...air_interface.amplifier import distorted_share
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import dispersion_noise
from ...compiling import compiled, compiled_in_place
from ...radio import Radio
from ...rates import data_power_share
from ...units import from_db, to_db
from .. import calibration
from ..interference import Interference
from ..subcarrier_powers import Levels, subcarrier_powers
from .block_deficit import modulations
from .fading_statistics import error_at
from .laplace_transform import HitTables, hit_tables, pulses_exponent
from .mutual_information import Basis, gaussian_deficit
from .weighting import missed_share

_BASIS = Basis(first_db=-78, step_db=4, terms=24)
_DISTURBANCES_DB = np.arange(-6.0, 90.0)  # the u at which c is fitted
_LOWEST_SNR_DB, _SNR_STEP_DB, _SNRS = -20.0, 0.5, 161
_UNFELT = 0.02  # of the steady noise
_IN_BAND = 2 / 3  # of a flat spectrum's third-order distortion


class RoughDeficits(NamedTuple):
    sums: FloatArray  # [link, place, term]: over the subcarriers before each place
    snr_db: FloatArray  # [link]: with all the power on one subcarrier
    coefficients: FloatArray  # [modulation, SNR, term]
    clean: FloatArray  # [modulation, SNR]: the deficit where u is 1


class Lineup(NamedTuple):
    """Subcarriers in the order in which they are summed, with their relative powers."""

    order: IntArray  # [link, place]
    weight: FloatArray  # [link, subcarrier]


class Disturbances(NamedTuple):
    """What lies on the subcarriers of some links, whatever is sent on them."""

    levels: Levels
    thermal_w: FloatArray  # [link]
    tables: HitTables
    snr_db: FloatArray
    coefficients: FloatArray

    @classmethod
    def on(cls, radio: Radio, interference: Interference, span: BoolArray) -> "Disturbances":
        """Behind the receive filter for the subcarriers in `span`."""
        links = interference.strong
        flat = np.broadcast_to(span / span.sum(), (len(links), len(span)))
        powers = subcarrier_powers(replace(radio, backoff_db=None), interference, flat)
        missed = missed_share(radio, links, powers)
        harm = calibration.PULSES_HARM[radio.direction] + calibration.MISSED_HARM * missed
        harm *= np.where(links.slow, calibration.SLOW_HARM, 1)
        thermal_w = links.noise_w_per_hz * radio.grid.spacing_hz
        return cls(
            levels=powers.levels._replace(rate_per_s=powers.rate_per_s * harm),
            thermal_w=thermal_w,
            tables=hit_tables(powers.responses, len(span), _BASIS),
            snr_db=to_db(links.signal_w * data_power_share(radio) / thermal_w),
            coefficients=_coefficients(radio),
        )

    def summed(self, rows: IntArray, lineup: Lineup) -> RoughDeficits:
        sums = np.empty((len(rows), lineup.order.shape[1] + 1, _BASIS.terms), np.float32)
        _running_sums(self, rows, lineup, sums, np.empty((2, _BASIS.terms), np.float32))
        clean = 1 - self.coefficients @ np.exp(-_BASIS.decays)
        return RoughDeficits(sums, self.snr_db[rows], self.coefficients, clean)


@lru_cache(maxsize=256)
def _coefficients(radio: Radio) -> FloatArray:
    snr = from_db(_LOWEST_SNR_DB + _SNR_STEP_DB * np.arange(_SNRS))[:, None]
    own = 0.0 if radio.backoff_db is None else _IN_BAND * distorted_share(radio.backoff_db)
    error: FloatArray = np.zeros(snr.shape)
    if radio.fading:
        own += dispersion_noise(radio.grid, radio.fading)
        error = error_at(radio, 1 / (1 / snr + own))
    disturbance = from_db(_DISTURBANCES_DB)
    sinr_db = to_db(np.maximum(1 - error, 1e-3) / (own + error + disturbance / snr))
    known_db = np.arange(-50.0, 60.0, 0.5)
    deficits = [
        np.interp(sinr_db, known_db, gaussian_deficit(from_db(known_db), bits, radio.fading))
        for bits in modulations(radio)[0]
    ]
    return np.asarray((1 - np.array(deficits)) @ _fitter(), np.float32)


@lru_cache(maxsize=1)
def _fitter() -> FloatArray:
    return _BASIS.fitter(from_db(_DISTURBANCES_DB), ridge=1e-3)


@compiled_in_place
def _running_sums(
    disturbances: Disturbances, rows: IntArray, lineup: Lineup, sums: FloatArray, work: FloatArray
) -> None:
    _, noise_w, index, strongest_w, rate_per_s = disturbances.levels
    integral_s, decays = disturbances.tables
    terms = len(decays)
    exponent = work[0]
    part = work[1]
    for row, link in enumerate(rows):
        sums[row, 0] = 0
        for place in range(lineup.order.shape[1]):
            k = np.uint64(lineup.order[row, place])
            per_w = 1 / (disturbances.thermal_w[link] * lineup.weight[row, k])
            steady = noise_w[link, k] * per_w
            for n in range(terms):
                exponent[n] = -decays[n] * steady
            for s in range(rate_per_s.shape[1]):
                if rate_per_s[link, s] > 0 and strongest_w[link, s, k] > _UNFELT * noise_w[link, k]:
                    hit = strongest_w[link, s, k] * per_w
                    pulses_exponent(integral_s[index[link, s], k], hit, rate_per_s[link, s], part)
                    for n in range(terms):
                        exponent[n] += part[n]
            before = sums[row, place]
            after = sums[row, place + 1]
            for n in range(terms):
                after[n] = before[n] + _rougher_exp(exponent[n])


@compiled_in_place
def _rougher_exp(x: np.float32) -> np.float32:
    """exp(x) for x <= 0, to within 1e-5, in single precision."""
    x = max(x, np.float32(-16)) * np.float32(1 / 8)
    y = np.float32(1 / 720)
    for coefficient in (1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0):
        y = np.float32(coefficient) + x * y
    for _ in range(3):
        y *= y
    return y


@compiled_in_place
def _place_of(snr_db: float) -> tuple[np.uint64, np.float32]:
    """The row of the tables under an SNR, and how far it is to the next."""
    at = min(max((snr_db - _LOWEST_SNR_DB) / _SNR_STEP_DB, 0.0), _SNRS - 1.001)
    return np.uint64(np.int64(at)), np.float32(at - np.int64(at))


@compiled_in_place
def clean_deficit(rough: RoughDeficits, modulation: int, snr_db: float) -> float:
    """That of a subcarrier with thermal noise alone."""
    m = np.uint64(modulation)
    lower, above = _place_of(snr_db)
    low = rough.clean[m, lower]
    return float(low + above * (rough.clean[m, lower + np.uint64(1)] - low))


@compiled_in_place
def summed_deficit(
    rough: RoughDeficits, link: int, modulation: int, start: int, stop: int, snr_db: float
) -> float:
    """Σ of one link's deficits, from one place to before another."""
    lower, above = _place_of(snr_db)
    low = rough.coefficients[np.uint64(modulation), lower]
    high = rough.coefficients[np.uint64(modulation), lower + np.uint64(1)]
    before = rough.sums[np.uint64(link), np.uint64(start)]
    after = rough.sums[np.uint64(link), np.uint64(stop)]
    kept = np.float32(0)
    for n in range(_BASIS.terms):
        kept += (low[n] + above * (high[n] - low[n])) * (after[n] - before[n])
    return stop - start - float(kept)


@compiled
def each_deficit(
    rough: RoughDeficits, links: IntArray, modulation: IntArray, snr_db: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For some `links`, `clean_deficit` [row], and what interference adds [row, place]."""
    clean = np.empty(len(links))
    added = np.empty((len(links), rough.sums.shape[1] - 1))
    for row, link in enumerate(links):
        m = modulation[row]
        clean[row] = clean_deficit(rough, m, snr_db[row])
        for place in range(added.shape[1]):
            whole = summed_deficit(rough, link, m, place, place + 1, snr_db[row])
            added[row, place] = whole - clean[row]
    return clean, added
