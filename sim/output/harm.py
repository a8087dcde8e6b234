"""Which DME receivers our transmitters harm, and which transmitter is most at fault."""

from dataclasses import dataclass, field

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import to_db, w_to_dbm

# The kinds of receiver. The masks protect the first two.
RECEIVERS = ("dme-station", "in-service-volume", "outside-service-volume", "adjacent-channel")
STATION, IN_VOLUME, OUTSIDE_VOLUME, ADJACENT = range(len(RECEIVERS))
COLUMNS = (
    *("receivers", "verdict", "reached", "over_limit", "max_dbm", "over_limit_share"),
    *(
        "over_allowance_db",
        "transmitter",
        "ground_station",
        "carrier_mhz",
        "victim",
        "dme_mhz",
        "time_s",
    ),
)
TOLERANCE_DB = 0.05  # an allowance counts as kept up to this much over it


@dataclass(frozen=True)
class Couplings:
    """Our transmitters in DME receivers. All arrays are [pair of a transmitter and a receiver]."""

    kind: IntArray  # into RECEIVERS
    victim: IntArray  # a DME station or a flight
    transmitter: IntArray  # a cell or a flight
    cell: IntArray
    dme_hz: FloatArray
    time_s: FloatArray
    power_w: FloatArray
    allowance_w: FloatArray


@dataclass(frozen=True, order=True)
class _Worst:
    """The coupling that passes its allowance by most, or if none does, the strongest."""

    breach: float = 0.0
    power_w: float = 0.0
    victim: int = 0
    transmitter: int = 0
    cell: int = 0
    dme_hz: float = np.nan
    time_s: float = np.nan


@dataclass
class Harm:
    """What one system does in one direction to one kind of receiver. Arrays are [victim]."""

    kind: int
    most_w: FloatArray  # from all cells together
    instants_over: FloatArray  # the limit
    most_of_allowance: float = 0.0
    worst: _Worst = field(default_factory=_Worst)

    @classmethod
    def of(cls, kind: int, victims: int) -> "Harm":
        return cls(kind, np.zeros(victims), np.zeros(victims))

    @property
    def is_protected(self) -> bool:
        return self.kind in (STATION, IN_VOLUME)

    def count(self, victim: IntArray, power_w: FloatArray, limit_w: float) -> None:
        """Each entry is one victim at one instant."""
        np.maximum.at(self.most_w, victim, power_w)
        np.add.at(self.instants_over, victim, power_w > limit_w)

    def blame(self, couplings: Couplings) -> None:
        pairs = np.flatnonzero(couplings.kind == self.kind)
        if len(pairs) == 0:
            return
        power_w = couplings.power_w[pairs]
        of_allowance = power_w / couplings.allowance_w[pairs] * self.is_protected
        breach = of_allowance * (to_db(of_allowance + 1e-30) > TOLERANCE_DB)
        n = int(breach.argmax() if breach.any() else power_w.argmax())
        where = (
            couplings.victim,
            couplings.transmitter,
            couplings.cell,
            couplings.dme_hz,
            couplings.time_s,
        )
        found = _Worst(breach[n], power_w[n], *(each[pairs[n]].item() for each in where))
        self.worst = max(self.worst, found)
        self.most_of_allowance = max(self.most_of_allowance, of_allowance.max())

    def row(
        self,
        victims: list[str],
        transmitters: list[str],
        carriers_mhz: dict[str, float],
        instants: FloatArray,
    ) -> dict[str, object]:
        """Its part of harm.csv. `carriers_mhz` is by cell, and `instants` by victim."""
        ground_station = list(carriers_mhz)[self.worst.cell]
        over_allowance_db = float(to_db(self.most_of_allowance or np.nan))
        over_limit_share = float((self.instants_over / instants).max())
        return {
            "receivers": RECEIVERS[self.kind],
            "verdict": verdict(self.is_protected, over_limit_share, over_allowance_db),
            "reached": int((self.most_w > 0).sum()),
            "over_limit": int((self.instants_over > 0).sum()),
            "max_dbm": float(w_to_dbm(self.most_w.max())),
            "over_limit_share": over_limit_share,
            "over_allowance_db": round(over_allowance_db, 6) + 0,
            "transmitter": transmitters[self.worst.transmitter],
            "ground_station": ground_station,
            "carrier_mhz": carriers_mhz[ground_station],
            "victim": victims[self.worst.victim],
            "dme_mhz": self.worst.dme_hz / 1e6,
            "time_s": self.worst.time_s,
        }


def verdict(is_protected: bool, over_limit_share: float, over_allowance_db: float) -> str:
    """An allowance is for one transmitter, and the limit for all together.

    >>> verdict(True, 0, -9), verdict(True, 0.5, 0), verdict(True, 0.5, 3), verdict(False, 1, 0)
    ('under the limit', 'within allowance', 'over allowance', 'not protected')
    """
    if not is_protected:
        return "not protected"
    if over_allowance_db > TOLERANCE_DB:
        return "over allowance"
    return "within allowance" if over_limit_share > 0 else "under the limit"
