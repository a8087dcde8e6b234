"""The figures by which a type flies: those of OpenAP for jets, and assumed ones for the rest.

OpenAP's are the typical values of its kinematic model, fitted to ADS-B recordings: J. Sun,
J. Ellerbroek and J. Hoekstra, "WRAP: An open-source kinematic aircraft performance model",
Transportation Research Part C 98, 2019. Its tables are read from the installed package, which is
not imported, since that is slow.
"""

import csv
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...phy.units import FOOT_M, KNOT_M_PER_S, NAUTICAL_MILE_M
from ..places.place import data_file

PACKAGE = "openap"
FT_PER_MIN = FOOT_M / 60  # in m/s


@dataclass(frozen=True)
class SpeedSchedule:
    """A climb or a descent, from the ground up. Speeds are calibrated, and rates positive.

    Near the ground the aircraft flies at `low_m_per_s`. It reaches `cas_m_per_s` at `cas_from_m`
    above the airport, and holds `mach` from `mach_from_m` above the sea.
    """

    low_m_per_s: float
    cas_m_per_s: float
    mach: float
    cas_from_m: float
    mach_from_m: float
    low_rate_m_per_s: float
    cas_rate_m_per_s: float
    mach_rate_m_per_s: float


@dataclass(frozen=True)
class Performance:
    """One type, from the take-off roll to the roll-out."""

    liftoff_m_per_s: float
    takeoff_m_per_s2: float
    initial_rate_m_per_s: float  # of climb, straight ahead and up to `initial_climb_m`
    initial_climb_m: float
    climb: SpeedSchedule
    cruise_m: float  # its usual level on a long flight
    cruise_cas_m_per_s: float
    cruise_mach: float
    range_m: float  # of the longest flights that it makes
    descent: SpeedSchedule
    final_m: float  # the length of its final approach
    touchdown_m_per_s: float
    braking_m_per_s2: float


@cache
def openap_types() -> dict[str, str]:
    """For each type that OpenAP knows, the type whose table it flies by."""
    own = {path.stem.upper(): path.stem.upper() for path in _folder().glob("*.txt")}
    with (_folder() / "_synonym.csv").open(encoding="utf-8", newline="") as file:
        return {row["orig"].upper(): row["new"].upper() for row in csv.DictReader(file)} | own


@cache
def openap_performance(table: str) -> Performance:
    """The figures of a type that has a table of its own. Heights there are in km."""
    lines = (_folder() / f"{table.lower()}.txt").read_text(encoding="utf-8").splitlines()
    header, *rows = (re.split(r"\s{2,}", line.strip()) for line in lines if line.strip())
    typical = {row[0]: abs(float(row[header.index("opt")])) for row in rows}
    longest_km = next(float(row[header.index("max")]) for row in rows if row[0] == "cr_d_range")

    def schedule(phase: str, low_speed: str, low_rate: str) -> SpeedSchedule:
        return SpeedSchedule(
            low_m_per_s=typical[low_speed],
            cas_m_per_s=typical[f"{phase}_v_cas_const"],
            mach=typical[f"{phase}_v_mach_const"],
            cas_from_m=typical[f"{phase}_h_cas_const"] * 1e3,
            mach_from_m=typical[f"{phase}_h_mach_const"] * 1e3,
            low_rate_m_per_s=typical[low_rate],
            cas_rate_m_per_s=typical[f"{phase}_vs_avg_cas_const"],
            mach_rate_m_per_s=typical[f"{phase}_vs_avg_mach_const"],
        )

    return Performance(
        liftoff_m_per_s=typical["to_v_lof"],
        takeoff_m_per_s2=typical["to_acc_tof"],
        initial_rate_m_per_s=typical["ic_vs_avg"],
        initial_climb_m=1500 * FOOT_M,  # where the model's initial climb ends
        climb=schedule("cl", "ic_va_avg", "cl_vs_avg_pre_cas"),
        cruise_m=typical["cr_h_mean"] * 1e3,
        cruise_cas_m_per_s=typical["cl_v_cas_const"],
        cruise_mach=typical["cr_v_mach_mean"],
        range_m=longest_km * 1e3,
        descent=schedule("de", "fa_va_avg", "de_vs_avg_after_cas"),
        final_m=10 * NAUTICAL_MILE_M,  # assumed
        touchdown_m_per_s=typical["ld_v_app"],
        braking_m_per_s2=typical["ld_acc_brk"],
    )


def propeller_performance(
    *,
    runway_kt: float,
    climb_kt: float,
    cruise_kt: float,
    cruise_ft: float,
    climb_ft_per_min: float,
    descent_ft_per_min: float,
    final_nm: float,
    range_km: float,
) -> Performance:
    """A stand-in from a few round figures. Speeds are calibrated, with no limit of Mach."""
    runway_m_per_s = runway_kt * KNOT_M_PER_S

    def schedule(cas_kt: float, ft_per_min: float) -> SpeedSchedule:
        rates = (ft_per_min * FT_PER_MIN,) * 3
        return SpeedSchedule(1.1 * runway_m_per_s, cas_kt * KNOT_M_PER_S, 1.0, 1500, 20e3, *rates)

    return Performance(
        liftoff_m_per_s=runway_m_per_s,
        takeoff_m_per_s2=1.6,
        initial_rate_m_per_s=climb_ft_per_min * FT_PER_MIN,
        initial_climb_m=500 * FOOT_M,
        climb=schedule(climb_kt, climb_ft_per_min),
        cruise_m=cruise_ft * FOOT_M,
        cruise_cas_m_per_s=cruise_kt * KNOT_M_PER_S,
        cruise_mach=1.0,
        range_m=range_km * 1e3,
        descent=schedule(cruise_kt, descent_ft_per_min),
        final_m=final_nm * NAUTICAL_MILE_M,
        touchdown_m_per_s=runway_m_per_s,
        braking_m_per_s2=1.8,
    )


def _folder() -> Path:
    return data_file(PACKAGE, "openap/data/wrap")
