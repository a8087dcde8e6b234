"""From a system's keys to values with nothing left open. `auto` is read here and nowhere below."""

from dataclasses import replace
from functools import cache

import numpy as np

from .abstraction.calibration import LEAST_SUBCARRIERS
from .abstraction.coded.packet_error_rate import Targets
from .air_interface.framing import LAYOUTS
from .air_interface.numerology import Numerology
from .air_interface.schemes import UNCODED
from .allocators.allocator import ALLOCATORS, FLAT, Allocator
from .allocators.carriers import BONDING, HALVES
from .allocators.dual_carriers import DUAL
from .allocators.plugged_in import PluggedIn
from .channel.fading import PHASES, Fading, dispersion_noise
from .radio import Overheads, Radio
from .receiver.design import Blanker, ReceiverDesign
from .resolved import ResolvedSystem, Setup
from .system_keys import SystemKeys
from .units import dbm_to_w
from .waveforms import WAVEFORMS
from .waveforms.waveform import Dimensions, Waveform

_SIZING_SNR = 100.0  # `subcarriers: auto` sizes for 20 dB, where the top scheme begins to work


def resolve(keys: SystemKeys) -> ResolvedSystem:
    return ResolvedSystem(tuple(_setup(keys, keys.fading_in(phase)) for phase in PHASES))


def subcarriers_under(keys: SystemKeys, fading: Fading | None) -> int:
    """N. On `auto` it is that with the most Shannon capacity, given what `fading` disperses."""
    if keys.subcarriers != "auto":
        return keys.subcarriers

    def shannon_bps(subcarriers: int) -> float:
        grid = _waveform(keys, subcarriers).grid
        sinr = 1 / (1 / _SIZING_SNR + dispersion_noise(grid, fading))
        size = grid.size * (grid.size >= LEAST_SUBCARRIERS)
        return float(size / grid.symbol_s * np.log2(1 + sinr))

    return max((128, 64, 32, 16), key=shannon_bps)


def _setup(keys: SystemKeys, fading: Fading | None) -> Setup:
    blankers: tuple[Blanker, ...] = ("off", "on") if keys.blanking == "auto" else (keys.blanking,)
    radios = tuple(_radio(keys, fading, each) for each in blankers)
    return Setup(radios, _allocator(keys, radios[0]), Targets(keys.target_per, keys.target_ber))


def _radio(keys: SystemKeys, fading: Fading | None, blanker: Blanker) -> Radio:
    layout = LAYOUTS[keys.direction].with_rows(keys.grant_rows)
    schemes = layout.schemes if keys.coded else UNCODED.values()
    return Radio(
        direction=keys.direction,
        waveform=_waveform(keys, subcarriers_under(keys, fading)),
        layout=layout,
        schemes=tuple(each for each in schemes if keys.scheme in ("adaptive", each.name)),
        overheads=Overheads(
            getattr(keys, layout.data_key), keys.burst_ms / 1e3, keys.feedback_bits
        ),
        max_bandwidth_hz=keys.max_bandwidth_hz,
        max_boost_db=keys.max_boost_db,
        backoff_db=keys.backoff_db,
        keeps_flat=keys.shapes and _named(keys).keeps_flat,
        receiver=_receiver(keys, blanker),
        fading=fading,
        skirts=keys.skirts,
    )


def _receiver(keys: SystemKeys, blanker: Blanker) -> ReceiverDesign:
    saturation_dbm = np.inf if keys.saturation_dbm is None else keys.saturation_dbm
    synchronises = keys.sync == "estimated" and keys.coded  # an uncoded link has no preamble
    return ReceiverDesign(
        saturation_w=float(dbm_to_w(saturation_dbm)),
        recovery_s=keys.recovery_us / 1e6,
        mitigation=keys.mitigation,
        blanker=blanker,
        threshold_db=keys.blanking_threshold_db,
        filter=keys.receive_filter,
        transition_hz=keys.filter_transition_khz * 1e3,
        max_frequency_error_hz=keys.max_frequency_error_hz if synchronises else None,
        estimates_channel=keys.channel_estimation == "pilots",
        weighting=keys.weighting and keys.coded,
    )


def _allocator(keys: SystemKeys, radio: Radio) -> Allocator:
    """What `allocator` names; for a fixed spectrum, the little that it can choose."""
    if radio.shapes:
        named = _named(keys)
        return replace(named, **{key: getattr(keys, key) for key in named.settings})
    if radio.coded and radio.is_wide:
        return DUAL if radio.has_carriers_apart else BONDING
    return HALVES if radio.has_halves else FLAT


def _named(keys: SystemKeys) -> Allocator:
    return ALLOCATORS.part(keys.allocator) or PluggedIn(keys.allocator)


def _waveform(keys: SystemKeys, subcarriers: int) -> Waveform[Numerology]:
    dimensions = Dimensions(
        subcarriers=subcarriers,
        max_bandwidth_hz=keys.max_bandwidth_hz,
        overlap=keys.overlap,
        prefix_s=keys.prefix_us / 1e6,
        window_s=keys.window_us / 1e6,
        reach_hz=keys.reach_hz,
        codes_carriers_apart=keys.coded and keys.carrier_coding == "separate",
    )
    return _shared(WAVEFORMS[keys.waveform].of(dimensions))


@cache
def _shared(waveform: Waveform[Numerology]) -> Waveform[Numerology]:
    """One object for all that are equal, so that what it keeps is worked out once."""
    return waveform
