"""The suppression bus: an aircraft's receiver is deaf while its DME sets or transponder send."""

import numpy as np

from ...phy import Pulse
from ...phy.receiver.front_end import overload_s
from ...scenarios.settings.network import Suppression
from .emitter import Culprit, Emitter, Heard, Receivers
from .interrogators import ALL_SETS, Interrogators

_REPLY_S = 20.75e-6  # Mode A and C: 20.3 µs between the framing pulses, each 0.45 µs long
_SQUITTER_S = 120e-6


class SuppressionBus(Emitter):
    names = ("own transponder", "own DME sets")

    def __init__(self, rules: Suppression, sets: Interrogators) -> None:
        self._rules = rules
        self._sets = sets
        sending_s = [_REPLY_S, _SQUITTER_S, *map(overload_s, self._sets.shapes)]
        self.shapes = [Pulse.gap(round(each + self._rules.guard_us / 1e6, 7)) for each in sending_s]

    def culprits(self) -> list[Culprit]:
        return [("transponder", self.names[0]), ALL_SETS]

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        rules = self._rules
        if not (receivers.airborne and rules.enabled):
            return []
        # Each receiver's rate of each shape, the transponder's two first.
        rates_per_s = np.zeros((len(receivers.request), len(self.shapes)))
        rates_per_s[:, :2] = rules.replies_per_s, rules.squitters_per_s
        receiver, sets = self._sets.aboard(receivers)
        station = self._sets.tuned(receivers.positions).station[sets]
        np.add.at(
            rates_per_s, (receiver, 2 + self._sets.shape_for[station]), self._sets.rules.rate_per_s
        )
        receiver, shape = np.nonzero(rates_per_s)
        gaps = Heard(
            receiver=receiver,
            source=1 * (shape >= 2),
            shape=shape,
            frequency_hz=receivers.carrier_hz[receiver],
            rate_per_s=rates_per_s[receiver, shape],
            power_w=np.zeros(len(shape)),
            distance_m=np.zeros(len(shape)),
        )
        return [gaps]
