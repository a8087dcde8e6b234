"""Each parser of ours, with samples to damage. `read` checks what it read, and returns it."""

import gzip
import io
import json
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import made_up
import numpy as np
from made_up import assert_valid, file_of, reports, spelt

from skygap.scenarios import load, load_link
from skygap.scenarios.channel_plans import DmeChannel
from skygap.scenarios.files.geojson import read_area
from skygap.scenarios.files.patterns import read_pattern
from skygap.scenarios.files.sigmf import read_sigmf
from skygap.scenarios.files.spectra import read_spectrum
from skygap.scenarios.settings.flights import SchedulePlan
from skygap.scenarios.stations.formats import read_stations
from skygap.scenarios.timetables.reading import read_timetable

HOP = {"flights": [{"route": [[1, 1], [1.2, 1]]}], "dme": {"source": "none"}, "step_s": 60}


@dataclass
class Parser:
    read: Callable  # of the bytes, and of a folder to write to
    samples: dict[str, bytes]


PARSERS = {}


def parser(**samples):
    def register(read):
        encoded = {key: x.encode() if isinstance(x, str) else x for key, x in samples.items()}
        PARSERS[read.__name__] = Parser(read, encoded)
        return read

    return register


def written(data, path):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    return str(path)


def flown(source):
    loaded = load(source)
    for flight in loaded.flights:
        assert_valid(flight)
    return [(x.id, x.route, x.time_s[0], round(x.duration_s)) for x in loaded.flights]


@parser(
    csv=reports().assign(callsign="A", onground=False).to_csv(index=False),
    spreadsheet=reports()
    .assign(time=spelt(reports(), "%d.%m.%Y %H:%M:%S"))
    .to_csv(sep=";", decimal=","),
    json=reports().to_json(orient="records"),
    parquet=reports().to_parquet(),
    gzip=gzip.compress(reports().to_csv().encode(), mtime=0),
    kml=made_up.kml_track(),
    gpx=made_up.gpx(),
    readsb=made_up.readsb(),
    so6=made_up.so6(),
    basestation=made_up.basestation(),
    icartt=made_up.icartt(),
    igc=made_up.igc(),
)
def tracks(data, folder):
    found = made_up.read(data).tracks
    for track in found:
        assert_valid(track.flight)
    return [(x.start_s, round(x.distance_m), round(x.flight.alt_m.max())) for x in found]


@parser(xplane=made_up.EARTH_NAV_810, faa=made_up.FAA)
def dme_stations(data, folder):
    stations = read_stations(file_of(data)).stations
    sites = stations[["lat_deg", "lon_deg", "elevation_m"]].to_numpy()
    assert (np.abs(sites) <= [90, 180, 9000]).all()
    assert all(str(DmeChannel.parse(each)) == each for each in stations["channel"])
    return stations.to_dict("records")


@parser(
    csv="Name,Latitude,Longitude,Elevation (m),Height AGL (m),Channel (MHz)\n"
    "North,1.375,1.125,453,40,995.5\nSouth,-0.625,1.25,1210,12.5,997.5\n",
    own="id,lat_deg,lon_deg,elevation_m,EIRP (W),Azimuth,MTBF (years),mttr_h\n"
    "A,1.375,1.125,453,50,270,2.5,4\nB,-0.625,1.25,1210,12.5,90,3,0.5\n",
)
def ground_stations(data, folder):
    ground = {"stations": written(data, folder / "sites.csv")}
    return load(HOP | {"ground": ground}).settings.ground.stations


@parser(
    csv="flight,origin,destination,departure,aircraft_type\n"
    "XY100,EDDF,EGLL,2025-03-24 06:15,A320\nXY101,EGLL,EDDF,2025-03-24 17:30,B738\n",
    openflights="XY,1,FRA,340,LHR,507,,0,320\nXY,1,LHR,507,FRA,340,Y,0,738 320\n",
)
def timetables(data, folder):
    return read_timetable(file_of(data), SchedulePlan(schedule="x"))


@parser(
    cut="Elevation (deg),Gain (dBi)\n-90,-20\n-5,2.5\n3,6.25\n30,-3\n90,-25\n",
    matrix="elevation_deg,0 (dBi),120 (dBi),240 (dBi)\n-90,-9,-9,-9\n0,5.5,-5,-15\n90,-1,-1,-1\n",
    rows="az,el,Loss (dB)\n0,0,0\n0,45,3.5\n180,0,20\n180,45,21\n",
    msi="NAME A\nGAIN 5.85 dBd\nHORIZONTAL 4\n0 0\n90 9.5\n180 20\n270 9\n"
    "VERTICAL 4\n0 0\n90 25\n180 20\n270 28\n",
)
def patterns(data, folder):
    found = read_pattern(file_of(data), [])
    assert np.isfinite(found.gain_db(np.array([0, 77, 359.9]), np.array([-90, 3, 90]))).all()
    return found.summary()


@parser(
    analyser="RBW,50000,Hz\nFrequency (Hz),Level (dBm)\n"
    "995000000,-110.5\n995050000,-80.25\n995100000,-111\n995150000,-112\n",
    mask="Offset (kHz),Level (dBc)\n-500,-60\n-250,-60\n-250,0\n250,0\n250,-60\n500,-60\n",
    rtl_power="2025-01-01, 12:00:00, 995000000, 995100000, 50000.00, 8, -60, -41.5, -60\n"
    "2025-01-01, 12:00:00, 995100000, 995200000, 50000.00, 8, -60, -61, -60\n",
)
def spectra(data, folder):
    found = read_spectrum(file_of(data), [])
    assert abs(np.sum(found.shape.parts) - 1) < 1e-6
    assert found.area_w_hz is None or 0 < found.area_w_hz < np.inf
    return found.summary(), f"{found.area_w_hz or 0:.4g}", found.rbw_hz


_RINGS = [[[178, 0], [-178, 0], [-178, 3], [178, 3], [178, 0]], [[179, 1], [179, 2], [179.5, 2]]]
_FEATURE = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": _RINGS[:1]}}


@parser(
    features=json.dumps({"type": "FeatureCollection", "features": [_FEATURE]}),
    hole=json.dumps({"type": "MultiPolygon", "coordinates": [_RINGS]}),
    lines=f"{json.dumps(_FEATURE)}\n" * 2,
)
def regions(data, folder):
    shape = read_area(file_of(data), None, [])
    assert shape.is_valid
    assert 0 < shape.area <= 360 * 180
    return round(shape.area, 6)


_CAPTURE = {"core:sample_start": 0, "core:frequency": 995.5e6, "core:global_index": 0}
_GLOBAL = {"core:datatype": "ci16_le", "core:sample_rate": 2e6, "core:version": "1.2.0"}
_GLOBAL |= {"core:num_channels": 1, "core:trailing_bytes": 4, "core:extensions": []}
_LATER = _CAPTURE | {"core:sample_start": 900, "core:header_bytes": 8, "core:global_index": 900}
_SAMPLES = np.random.default_rng(0).normal(0, 90, 8000).astype("<i2").tobytes()


@parser(meta=json.dumps({"global": _GLOBAL, "captures": [_CAPTURE, _LATER], "annotations": []}))
def recordings(data, folder):
    written(_SAMPLES, folder / "r.sigmf-data")
    written(data, folder / "r.sigmf-meta")
    samples = read_sigmf(folder / "r.sigmf-meta").samples
    return samples.count, f"{samples.mean_power:.4g}"


def zipped(name, data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), data)
    return packed.getvalue()


def tarred(**members):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for suffix, data in members.items():
            (entry := tarfile.TarInfo(f"r/r.sigmf-{suffix}")).size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()[:7168]  # without most of its padding


_HGT = np.arange(100, 221).astype(">i2").tobytes()


@parser(
    hgt=_HGT,
    gzip=gzip.compress(_HGT, mtime=0),
    zip=zipped("N01E001.hgt", _HGT),
    nested=zipped("a/b.gz", gzip.compress(PARSERS["patterns"].samples["cut"], mtime=0)),
    tar=tarred(meta=json.dumps({"global": _GLOBAL}).encode(), data=_SAMPLES[:4100]),
)
def containers(data, folder):
    """SRTM tiles, archives and SigMF's tar files. Each is read as what it is most like."""
    if data.startswith(b"r/"):
        return read_sigmf(Path(written(data, folder / "r.sigmf"))).samples.count
    if b"a/b" in data:
        return patterns(data, folder)
    suffix = {b"PK": ".zip", b"\x1f\x8b": ".gz"}.get(data[:2], "")
    with tempfile.TemporaryDirectory(dir=folder) as fresh:  # tiles are cached by their path
        path = written(data, Path(fresh, f"N01E001.hgt{suffix}"))
        return [x.findings() for x in load(HOP | {"terrain": path}).tiles.tiles]


@parser(
    filed="EDDF/18 N0450F330 ANEKI Y163 NATOR/N0440F350 DCT 4730N00830E KLO180020 LSZH/14",
    message="(FPL-TST1-IS -A320/M-S/S -EDDF1200 -N0450F330 ANEKI Y163 NATOR -LSZH0045 -0)",
)
def routes(data, folder):
    return flown(HOP | {"flights": [{"route": data.decode(errors="replace")}]})


@parser(**{name.removesuffix(".dat"): text for name, text in made_up.NAVDATA.items()})
def navdata(data, folder):
    """`data` takes the place of the file that it is most like."""
    files = {name: text.encode() for name, text in made_up.NAVDATA.items()}
    like = max(files, key=lambda name: len(set(files[name].split()) & set(data.split())))
    paths = [written(x, folder / "navdata" / name) for name, x in (files | {like: data}).items()]
    return flown(HOP | {"flights": [{"route": "AAAAA Q1 DDDDD"}], "navdata": paths})


@parser(
    yaml="""flights:
  - {id: A, route: [[50, 8], [51, 9]], cruise_ft: FL350}
dme: {source: none, stations: [{ident: B, lat_deg: 1, lon_deg: 2, channel: 34x}], exclude: B}
ground: {channels: Worst, stations: auto}
systems: [paper-ldacs, {base: paper-ss-fbmc, k: 2}]
sweep: {ground.mast_m: [10, 20]}
"""
)
def scenarios(data, folder):
    return flown(written(data, folder / "damaged.yaml"))


@parser(
    yaml="""signal_dbm: -100.5
noise_dbm_per_hz: -170
systems: [ldacs, {base: ss-ofdm, subcarriers: 64}]
interferers:
  - {offset_khz: 500, peak_dbm: -70, rate_per_s: 2700}
  - {kind: noise, offset_khz: -80, bandwidth_khz: 50, mean_dbm: -110}
"""
)
def links(data, folder):
    return load_link(written(data, folder / "link.yaml")).model_dump()
