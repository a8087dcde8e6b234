"""One link of a run as a network emulator takes it."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.constants import speed_of_light

from ..scenarios.errors import InputError, did_you_mean
from ..scenarios.geodesy import ecef_m
from ..sim import Result
from .routes import find_flight

_PACKET_BITS = 1500 * 8
_QUEUE_MS, _QUEUED_BYTES = 240.0, 1500  # netem queues a super-frame of such packets. Assumed.


def trace(
    result: Result,
    flight: str | None = None,
    system: str | None = None,
    direction: str | None = None,
    *,
    shared: bool = False,
) -> pd.DataFrame:
    """A link over time, from its first logged step: a row for each stretch in which it holds.

    Its columns are `from_s`, `until_s`, the delivered `throughput_bps`, `per`, and `delay_s`, the
    time of flight. Outages have their true times; rates change only at the logged steps. With
    `shared`, the aircraft has only its part of the cell. A flight or a system must be named where
    the run has several.
    """
    settings, names = result.scenario.settings, [each.id for each in result.scenario.flights]
    which = {
        "flight": _one("flight", flight and find_flight(result, flight), names),
        "system": _one("system", system, [each.name for each in settings.systems]),
        "direction": _one("direction", direction or settings.directions[0], settings.directions),
    }
    log = result.read_log(None, **which)
    steps_s, outages = log["time_s"].to_numpy(), _outages(result, which)
    end_s = steps_s[-1] + settings.step_s
    edges_s = np.unique(np.concatenate([steps_s, [end_s], outages.ravel()]).clip(steps_s[0], end_s))
    from_s = edges_s[:-1]

    rate_bps = log["share_bps" if shared else "throughput_bps"]
    if result.outages is not None:
        # Breaks are among the outages. A step that begins in one goes on as the next with a link.
        rate_bps = (rate_bps / (1 - log["handover_share"])).where(log["state"] == "up")
    rows = log.assign(rate_bps=rate_bps, range_km=_range_km(result, log))[
        ["rate_bps", "per", "range_km"]
    ]
    rows = rows.bfill().ffill().fillna(0).iloc[np.searchsorted(steps_s, from_s, "right") - 1]
    down = np.searchsorted(outages.ravel(), from_s, "right") % 2 == 1
    down |= rows["rate_bps"].to_numpy() == 0
    columns = {
        "from_s": from_s - steps_s[0],
        "until_s": edges_s[1:] - steps_s[0],
        "throughput_bps": np.where(down, 0, rows["rate_bps"]),
        "per": np.where(down, 1, rows["per"]),
        "delay_s": rows["range_km"].to_numpy() * 1e3 / speed_of_light,
    }
    table = pd.DataFrame(columns).round({"from_s": 6, "until_s": 6})
    table.attrs = which
    return table


def _one(what: str, given: str | None, names: Sequence[str]) -> str:
    if given is None and len(names) > 1:
        raise InputError(
            f"The run has {len(names):,} {what}s. Name one, as in --{what} {names[0]}."
        )
    if given is not None and given not in names:
        cure = did_you_mean(given, names, f"It has {', '.join(names)}.")
        raise InputError(f"The run has no {what} {given!r}. {cure}")
    return given or names[0]


def _outages(result: Result, which: dict[str, str]) -> np.ndarray:
    """The start and the end of each time without any link: [outage, 2]."""
    if result.outages is None:  # the first release kept no times between its steps
        return np.zeros((0, 2))
    events = result.events[result.events["event"].isin(["outage", "recovery"])]
    events = events[(events[list(which)] == pd.Series(which)).all(axis=1)]
    times_s = events.loc[events["event"] != events["event"].shift(fill_value="recovery"), "time_s"]
    return np.append(times_s, [np.inf] * (len(times_s) % 2)).reshape(-1, 2)


def _range_km(result: Result, log: pd.DataFrame) -> pd.Series:
    if "range_km" in log:
        return log["range_km"]
    station = result.ground_stations.set_index("id").reindex(log["ground_station"])
    ends = (log, log["alt_m"]), (station, station["elevation_m"] + station["mast_m"])
    here_m, there_m = (ecef_m(x["lat_deg"], x["lon_deg"], alt_m.to_numpy()) for x, alt_m in ends)
    return pd.Series(np.linalg.norm(here_m - there_m, axis=1) / 1e3)


def mahimahi_lines(table: pd.DataFrame) -> Iterator[str]:
    """The millisecond at which each further 1,500 bytes have been delivered.

    mahimahi starts again after the last line, so that is always the end of the last step.
    """
    so_far, last_ms = 0.0, 0
    for each in table[table["throughput_bps"] > 0].itertuples():
        packets_per_s = each.throughput_bps / _PACKET_BITS
        total = so_far + packets_per_s * (each.until_s - each.from_s)
        time_s = each.from_s + (np.arange(int(so_far), int(total)) + 1 - so_far) / packets_per_s
        for last_ms in np.ceil(time_s * 1e3 - 1e-6).astype(int).tolist():
            yield str(last_ms)
        so_far = total
    if last_ms < (end_ms := round(1e3 * table["until_s"].iloc[-1])):
        yield str(end_ms)


def netem_lines(table: pd.DataFrame, more_delay_ms: float = 0.0) -> Iterator[str]:
    """A shell script that sets an interface's rate, delay and loss, and sleeps in between."""
    yield "#!/bin/sh"
    for key, name in table.attrs.items():
        yield f"# {key}: {json.dumps(name)}"  # on one line and in ASCII, whatever it holds
    yield f"# The delay is the time of flight, and {more_delay_ms:g} ms. The loss is that of PDUs."
    yield "set -e"
    yield 'DEV="${1:?Name the network interface to shape.}"'
    # netem drops packets before it limits the rate, so its rate is the throughput itself.
    rates_bps = table["throughput_bps"].where(table["throughput_bps"] > 0)
    rates_bps = rates_bps.ffill().bfill().fillna(1e3).clip(lower=8)
    delays_ms = 1e3 * table["delay_s"] + more_delay_ms
    # Its limit counts the packets in flight too.
    limits = np.ceil(rates_bps * (delays_ms + _QUEUE_MS) / 1e3 / (8 * _QUEUED_BYTES)) + 1
    settings = pd.Series(
        f"limit {limit:.0f} rate {rate_bps:.0f}bit delay {delay_ms:.2f}ms loss {100 * per:.3f}%"
        for limit, rate_bps, delay_ms, per in zip(
            limits, rates_bps, delays_ms, table["per"], strict=True
        )
    )
    starts = settings != settings.shift()
    ends_ms = np.rint(1e3 * np.append(table.loc[starts, "from_s"], table["until_s"].iloc[-1]))
    for each, length_ms in zip(settings[starts], np.diff(ends_ms), strict=True):
        yield f'tc qdisc replace dev "$DEV" root netem {each}'
        yield f"sleep {length_ms / 1e3:.3f}"
    yield 'tc qdisc del dev "$DEV" root'
