"""`measure`: a choice, sent through the modems."""

from collections.abc import Callable
from dataclasses import replace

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
    transceivers = [Transceiver(each, link, sample_rate_hz) for each in _by_carrier(sent, choice)]
    return count_errors(transceivers, rng, stop, progress)


def _by_carrier(sent: Transmission, choice: Choice) -> list[Transmission]:
    """`sent` as each carrier that is on decodes it."""
    second = replace(sent, scheme=choice.second_scheme or choice.scheme, carrier=1)
    carriers = zip((sent, second), sent.radio.waveform.carriers, strict=False)
    return [each for each, carrier in carriers if sent.share[carrier].any()]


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
    schemes = sent.radio.schemes
    choices = Choices(
        share=sent.share[None],
        scheme_index=np.array([schemes.index(choice.scheme)]),
        blanks=np.zeros(1, bool),
        second_scheme_index=np.array([schemes.index(choice.second_scheme or choice.scheme)]),
    )
    return performance_of([sent.radio], Links.of([link]).with_skirts(sent.radio.skirts), choices)
