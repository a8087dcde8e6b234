"""Each scheme's error rates in Gaussian noise, as our own modems measured them.

`make tables` regenerates awgn_curves.csv. Under the lowest rate that was measured, a curve goes on
as a straight line of log rate against dB, which errs towards too many errors.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from ...air_interface.schemes import Scheme
from ...arrays import FloatArray
from ...units import from_db
from ..calibration import DEAD_UNDER_DB
from .mutual_information import gaussian_deficit

DEFICITS = 4096  # steps from a deficit of 0 to a deficit of 1
_LEAST_ERRORS = 20  # packets; a point with fewer is too uncertain to use


@dataclass(frozen=True)
class Curve:
    """Error rates after decoding, against the SNR on a subcarrier."""

    snr_db: FloatArray
    per: FloatArray
    ber: FloatArray

    def at(self, snr_db: FloatArray) -> FloatArray:
        """The PER and the BER: [2, snr]."""
        rates = []
        for log_rate, ceiling in ((np.log(self.per), 1.0), (np.log(self.ber), 0.5)):
            slope = (log_rate[-1] - log_rate[-3]) / (self.snr_db[-1] - self.snr_db[-3])
            beyond = slope * np.maximum(snr_db - self.snr_db[-1], 0)
            known = np.interp(
                snr_db, [self.snr_db[0] - DEAD_UNDER_DB, *self.snr_db], [np.log(ceiling), *log_rate]
            )
            rates.append(np.exp(known + beyond))
        return np.array(rates)

    def required_snr_db(self, per: float) -> float:
        """The SNR at which the packet error rate is `per`."""
        snr_db = np.arange(self.snr_db[0], self.snr_db[-1] + 10, 0.01)
        return float(snr_db[np.argmax(self.at(snr_db)[0] <= per)])


@cache
def curve(scheme: Scheme) -> Curve:
    """The measured curve of a coded scheme."""
    with files(__package__).joinpath("awgn_curves.csv").open(encoding="utf-8") as file:
        rows = [
            [float(row[key]) for key in ("snr_db", "packets", "packet_errors", "bit_errors")]
            for row in csv.DictReader(file)
            if (row["scheme"], int(row["packet_bits"])) == (scheme.name, scheme.packet_bits)
            and int(row["packet_errors"]) >= _LEAST_ERRORS
        ]
    snr_db, packets, packet_errors, bit_errors = np.array(rows).T
    per = packet_errors / packets
    ber = bit_errors / packets / scheme.packet_bits
    return Curve(snr_db, np.minimum.accumulate(per), np.minimum.accumulate(ber))


@cache
def rates_by_deficit(schemes: tuple[Scheme, ...]) -> FloatArray:
    """The PER and the BER at each mutual-information deficit: [scheme, 2, DEFICITS + 1]."""
    snr_db = np.arange(35.0, -20.0, -0.05)
    deficit = np.linspace(0, 1, DEFICITS + 1)
    return np.array(
        [
            curve(each).at(np.interp(deficit, gaussian_deficit(from_db(snr_db), each.bits), snr_db))
            for each in schemes
        ]
    )


@cache
def threshold_deficits(schemes: tuple[Scheme, ...]) -> FloatArray:
    """The mutual-information deficit at which each scheme loses a tenth of its packets."""
    return np.asarray(np.argmax(rates_by_deficit(schemes)[:, 0] >= 0.1, axis=1) / DEFICITS)
