"""The suppression bus: an aircraft's receiver is deaf while its DME sets or transponder send."""

from typing import TYPE_CHECKING

import numpy as np

from ...phy import Pulse
from ...phy.receiver.front_end import overload_s
from .emitter import Culprit, Emitter, Heard, Receivers
from .interrogators import ALL_SETS, Interrogators

if TYPE_CHECKING:
    from ..world import World

_REPLY_S = 20.75e-6  # Mode A and C: 20.3 µs between the framing pulses, each 0.45 µs long
_SQUITTER_S = 120e-6


class SuppressionBus(Emitter):
    names = ("own transponder", "own DME sets")

    def __init__(self, world: "World") -> None:
        super().__init__(world)
        self._rules, self._sets = world.settings.suppression, world.interference.of(Interrogators)
        sending_s = [_REPLY_S, _SQUITTER_S, *map(overload_s, self._sets.shapes)]
        self.shapes = [Pulse.gap(round(each + self._rules.guard_us / 1e6, 7)) for each in sending_s]

    def culprits(self) -> list[Culprit]:
        return [("transponder", self.names[0]), ALL_SETS]

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        scene, rules = receivers.scene, self._rules
        aboard = self.world.budget.receiver[receivers.direction].airborne
        if not (aboard and rules.enabled):
            return []
        # Each receiver's rate of each shape, the transponder's two first.
        rates_per_s = np.zeros((len(receivers.request), len(self.shapes)))
        rates_per_s[:, :2] = rules.replies_per_s, rules.squitters_per_s
        receiver, sets = self._sets.aboard(scene, receivers)
        own = receiver, 2 + self._sets.shape_for[scene.tuned[1][sets]]
        np.add.at(rates_per_s, own, self.world.settings.interrogators.rate_per_s)
        receiver, shape = np.nonzero(rates_per_s)
        sent, nothing = (receivers.carrier_hz[receiver], rates_per_s[receiver, shape]), 0.0 * shape
        return [Heard(receiver, 1 * (shape >= 2), shape, *sent, nothing, nothing)]
