"""Flights along the equator among made-up stations, where geometry is plain."""

from skygap import sim
from skygap.scenarios import load

G0 = {"id": "G0", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 995.5}
G1 = {"id": "G1", "lat_deg": 0, "lon_deg": 2, "forward_mhz": 999.5}


def leg(name, from_deg, to_deg, lat_deg=0.0, **more):
    return {"id": name, "route": [[lat_deg, from_deg], [lat_deg, to_deg]], **more}


def beacon(lon_deg, channel, ident="D", lat_deg=0.0):
    return {"ident": ident, "lat_deg": lat_deg, "lon_deg": lon_deg, "channel": channel}


def fly(flights, stations=(G0,), beacons=(), ground=None, **more):
    scenario = {
        "flights": flights,
        "step_s": 20,
        "systems": ["ldacs"],
        "propagation": "free-space",
        "ground": {"stations": list(stations), **(ground or {})},
        "dme": {"source": "none", "stations": list(beacons)},
    }
    return sim.run(load(scenario | more))
