"""`measure`: a choice, sent through the modems."""

from collections.abc import Callable

import numpy as np

from .abstraction.judgement import performance_of
from .abstraction.result import Choices, Performance
from .channel.fading import PHASES
from .choice import Choice, on_own_grids
from .links import Link, Links
from .modem.monte_carlo import Measurement, Stop, count_errors
from .modem.transceiver import Transceiver, Transmission, default_sample_rate_hz
from .prediction import predict

_USUAL_STOP = Stop()


def measure(
    choice: Choice,
    link: Link,
    rng: np.random.Generator,
    stop: Stop = _USUAL_STOP,
    sample_rate_hz: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Measurement:
    """Send random bits over `link` with the allocation and scheme of `choice`, and count errors."""
    if not choice.share.any():
        raise ValueError("No subcarrier is active, so there is nothing to send.")
    sent = transmission(choice, link)
    sample_rate_hz = sample_rate_hz or default_sample_rate_hz(sent.radio, link)
    return count_errors(Transceiver(sent, link, sample_rate_hz), rng, stop, progress)


def transmission(choice: Choice, link: Link) -> Transmission:
    """`choice` on `link`. What it leaves on `auto` is settled as `predict` would settle it."""
    system = choice.system.resolved
    phase = np.array([PHASES.index(link.phase)])
    ((_, setup),) = system.by_phase(phase)
    share = on_own_grids(system, phase, choice.share[None])[0, : setup.radio.grid.size]
    radio = setup.radio
    if len(setup.radios) > 1:
        fixed = choice.system.changed(scheme=choice.scheme.name)
        radio = setup.radios[int(predict(fixed, link, share=choice.share[None]).blanks[0])]
    return Transmission(radio, choice.scheme, share)


def predict_choice(choice: Choice, link: Link) -> Performance:
    """What the abstraction says of the very transmission that `measure` would send."""
    sent = transmission(choice, link)
    scheme_index = np.array([sent.radio.schemes.index(sent.scheme)])
    choices = Choices(sent.share[None], scheme_index, blanks=np.zeros(1, bool))
    return performance_of([sent.radio], Links.of([link]).with_skirts(sent.radio.skirts), choices)
