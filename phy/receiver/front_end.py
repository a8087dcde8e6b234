"""A front end that saturates: it limits a pulse over its level, and is deaf until it recovers."""

from dataclasses import replace

import numpy as np

from ..channel.pulses import Pulse
from ..links import Links

# No receiver is taken to stay linear over this input. Assumed; it only decides a warning.
LARGEST_INPUT_DBM = -10.0


def recovery_gap(pulse: Pulse, recovery_s: float) -> Pulse:
    """The time from the start of an overloading `pulse` until the receiver hears again."""
    return Pulse.gap(round(overload_s(pulse) + recovery_s, 7))


def overload_s(pulse: Pulse) -> float:
    """How long `pulse` overloads. A DME pulse does so from foot to foot, twice its width."""
    return pulse.spacing_s + pulse.nominal.width_s * (1 + pulse.is_dme)


def saturated(links: Links, level_w: float, recovery_s: float) -> Links:
    """`links` with each source over `level_w` limited to it, and joined by a train of gaps.

    In the modems a gap coincides with its pulse. Here they are independent, which overstates the
    harm.
    """
    over = links.peak_w > level_w
    if not over.any():
        return links
    used = over.any(axis=0)
    gaps = tuple(recovery_gap(each, recovery_s) for each in links.pulses)
    return replace(
        links,
        pulses=links.pulses + gaps,
        pulse_index=np.hstack([links.pulse_index, links.pulse_index[:, used] + len(gaps)]),
        peak_w=np.pad(np.minimum(links.peak_w, level_w), ((0, 0), (0, used.sum()))),
        rate_per_s=np.hstack([links.rate_per_s, (links.rate_per_s * over)[:, used]]),
    )
