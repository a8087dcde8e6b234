"""What the networks of `correction` are told of a link. They also bound the range of `trust`."""

import numpy as np

from ...air_interface.amplifier import distorted_share
from ...air_interface.numerology import Numerology
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import dispersion_noise
from ...links import Links
from ...radio import Radio
from ..calibration import SLIGHT_DEFICIT
from .awgn_curves import threshold_deficits
from .block_deficit import BlockDeficit, modulations
from .profile import Profile
from .weighting import unexpected_share

_MOST_SUBCARRIERS = 62  # of the first networks' links
WIDE_FEATURES = (
    "share outside the channel",
    "power unevenness",  # the square root of minus the log of the spectral flatness
    "hits' unevenness",
    "amplifier's distortion",
    "share of weak subcarriers",
)


def features(
    radio: Radio, deficit: BlockDeficit, link: IntArray, scheme: IntArray
) -> dict[str, FloatArray]:
    """What the networks see of each pair of a `link` and a `scheme`.

    The scales in here only bring each to the order of 1; the fit takes them up.
    """
    grid = radio.grid
    links = deficit.links
    powers = deficit.powers
    block = deficit.block
    m = modulations(radio)[1][scheme]
    threshold = threshold_deficits(radio.schemes)[scheme]
    profile = deficit.profile
    span = profile.last - profile.first + 1
    weighted = np.maximum(deficit.weighted[link, :, m], 0)
    importance = weighted / (weighted.sum(axis=1, keepdims=True) + SLIGHT_DEFICIT)

    def relative(part: FloatArray) -> FloatArray:
        return np.sqrt(np.maximum(part, 0) / threshold)

    def by_source(value: FloatArray) -> FloatArray:
        """The mean over the sources, weighted by their deficits."""
        return np.asarray(np.einsum("ps,ps->p", value.take(link, axis=0), importance))

    def log(value: FloatArray, least: float) -> FloatArray:
        return np.asarray(np.log1p(value / least) / 3)

    each: dict[str, FloatArray | float] = {
        "mean deficit": deficit.mean[link, m] / threshold,
        "threshold": 3 * threshold,
        "16-QAM": np.array([each.bits == 4 for each in radio.schemes])[scheme],
        "64-QAM": np.array([each.bits == 6 for each in radio.schemes])[scheme],
        "pulses' deficit": relative(weighted.sum(axis=1)),
        "deficit to collisions": relative(deficit.collided[link, :, m].sum(axis=1)),
        "deficit to missed pulses": relative(deficit.missed[link, :, m].sum(axis=1)),
        "pulses' spread": relative(np.sqrt(deficit.pulse_variance[link, m])),
        "fading's spread": relative(np.sqrt(deficit.fading_variance[link, m])),
        "deficit to self-noise": relative(deficit.self_deficit[link, m]),
        "blanked share": by_source(powers.blanked * 1.0),
        "share of gaps": by_source(links.of_each_source(lambda pulse: pulse.is_gap)),
        "unexpected share": by_source(unexpected_share(radio, links)),
        "share on our channel": by_source(_is_on_channel(grid, links, profile) * 1.0),
        "pulse length": by_source(
            log(links.of_each_source(lambda pulse: pulse.spacing_s + pulse.width_s), 10e-6)
        ),
        "pulse rate": by_source(log(links.rate_per_s, 100)),
        "all pulses' rate": log(links.rate_per_s.sum(axis=1), 1000)[link],
        "deepest hit": by_source(log(profile.deepest, 0.01)) / 2,
        "hits' width": by_source(profile.breadth),
        "peak over signal": by_source(log(links.peak_w / (links.signal_w[:, None] + 1e-300), 1))
        / 2,
        "subcarriers": np.log(np.minimum(profile.active[link], _MOST_SUBCARRIERS)) / 2,
        "holes": np.minimum(np.log(np.maximum(span / profile.active, 1)), 1)[link],
        "uneven SINR": log(np.maximum(profile.unevenness, 0), 0.02)[link],
        "self-noise": deficit.self_noise[link],
        "estimate's error": (block.error * deficit.sinr)[link],
        "its spread": log(block.error_spread, 0.1)[link],
        "its likeness": log(block.error_likeness, 0.01)[link],
        "fading's likeness": log(block.likeness, 0.003)[link],
        "scattered power": np.sqrt(radio.fading.scattered) if radio.fading else 0,
        "dispersion": log(np.array(dispersion_noise(grid, radio.fading)), 1e-3),
        "narrow Doppler": bool(radio.fading and radio.fading.spectrum == "narrow"),
        "spacing": np.log(grid.spacing_hz / 7812.5) / 2,
        "offset QAM": grid.slots - 1,
        "fixed spectrum": not radio.shapes,
        "blanking": radio.receiver.blanks,
        "clipping": radio.receiver.blanker == "clip",
        "weighting": radio.receiver.weighting,
    }
    table = np.empty((len(each), len(link)))
    for row, value in zip(table, each.values(), strict=True):
        row[:] = value
    return dict(zip(each, table, strict=True))


def wide_features(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """What else the networks for wide links see: [link, WIDE_FEATURES]."""
    if not radio.is_wide:
        return np.zeros((len(deficit.mean), len(WIDE_FEATURES)))
    profile = deficit.profile
    distortion = np.zeros(len(deficit.mean))  # as a part of all continuous noise
    if radio.backoff_db is not None:
        distortion = np.minimum(distorted_share(radio.backoff_db) * deficit.sinr, 1)

    return np.column_stack(
        [
            profile.outside / profile.active,
            np.sqrt(np.maximum(-profile.log_flatness, 0)),
            profile.rms_depth,
            distortion,
            np.sqrt(profile.weak / profile.active),
        ]
    )


def _is_on_channel(grid: Numerology, links: Links, profile: Profile) -> BoolArray:
    """Whether each source [link, source] lies within the channel, or among active subcarriers."""
    offset_hz = links.of_each_source(lambda x: x.offset_hz)
    edge_hz = grid.frequencies_hz[grid.core][-1]
    low_hz = np.minimum(grid.frequencies_hz[profile.first], -edge_hz)[:, None]
    high_hz = np.maximum(grid.frequencies_hz[profile.last], edge_hz)[:, None]
    return np.asarray((low_hz < offset_hz) & (offset_hz < high_hz))
