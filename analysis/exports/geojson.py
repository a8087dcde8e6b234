"""A run's flights as GeoJSON (RFC 7946), for QGIS and web maps."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...phy.arrays import FloatArray
from ..report.subject import Subject
from .features import Feature, features

_SAMPLES = 50_000  # points with throughputs, over all flights


def write_geojson(subject: Subject, path: Path) -> None:
    """A line for each flight, and points for outages, stations and samples along the flights."""
    most = max(_SAMPLES // len(subject.result.scenario.flights), 2)
    made = []
    for each in features(subject):
        geometry = _line(each.points) if each.kind == "flight" else _point(each.points[0])
        made.append(_feature(geometry, {"kind": each.kind, "name": each.name} | each.properties))
        made += _samples(each, most)
    collection = {"type": "FeatureCollection", "features": made}
    path.write_text(json.dumps(collection, allow_nan=False), encoding="utf-8")


def _samples(flight: Feature, most: int) -> list[dict[str, Any]]:
    if flight.throughput_bps is None:
        return []
    return [
        _feature(
            _point(flight.points[n]),
            {"kind": "sample", "flight": flight.name}
            | {
                f"{system}_{way}_throughput_bps": round(rates_bps[n])
                for (system, way), rates_bps in flight.throughput_bps.items()
            },
        )
        for n in range(0, len(flight.points), -(-len(flight.points) // most))
    ]


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(point: FloatArray) -> dict[str, Any]:
    return {"type": "Point", "coordinates": _rounded(point[None])[0]}


def _line(points: FloatArray) -> dict[str, Any]:
    """Cut at the antimeridian, as the RFC asks."""
    parts = []
    head = np.empty((0, 3))
    start = 0
    for n in np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180).tolist():
        before, edge_deg = points[n], np.copysign(180, points[n, 0])
        step = points[n + 1] + [2 * edge_deg, 0, 0] - before
        crossing = before + step * (edge_deg - before[0]) / (step[0] or 1)
        parts.append(np.vstack([head, points[start : n + 1], crossing]))
        head, start = crossing[None] * [-1, 1, 1], n + 1
    lines = [_rounded(each) for each in (*parts, np.vstack([head, points[start:]]))]
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _rounded(points: FloatArray) -> list[Any]:
    return list(np.column_stack([points[:, :2].round(5), points[:, 2].round()]).tolist())
