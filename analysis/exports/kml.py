"""A run's flights as KML 2.2, for Google Earth: in the air, and coloured by their throughput."""

import html
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from ...phy.arrays import FloatArray
from ..report.subject import Subject
from ..style import THROUGHPUT_SHADES
from .features import Feature, features
from .text import fit_for_xml

_FOLDERS = {"flight": "Flights", "outage": "Outages", "station": "Ground stations"}


def write_kml(subject: Subject, path: Path) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    _child(document, "name", subject.settings.name)
    _line_style(document, "flight", "#ffffff", 1)
    for n, colour in enumerate(THROUGHPUT_SHADES):
        _line_style(document, f"class{n}", colour, 4)
    folders = {kind: _folder(document, name) for kind, name in _FOLDERS.items()}
    found = list(features(subject))
    for each in found:
        _placemark(folders[each.kind], each)
    _by_throughput(document, subject, [each for each in found if each.kind == "flight"])
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _by_throughput(document: Element, subject: Subject, flights: list[Feature]) -> None:
    """A placemark for each class of the featured system's throughput, with all its stretches."""
    link = subject.featured.name, subject.direction
    rates_bps = [each.throughput_bps[link] for each in flights if each.throughput_bps]
    classes = len(THROUGHPUT_SHADES)
    width_bps = np.ceil(np.concatenate(rates_bps).max(initial=1) / classes / 50e3) * 50e3
    folder, stretches = _folder(document, f"Throughput of {', '.join(link)}"), []
    for n in range(classes):
        placemark = _child(folder, "Placemark")
        _child(
            placemark,
            "name",
            f"{n * width_bps / 1e3:,.0f} to {(n + 1) * width_bps / 1e3:,.0f} kbit/s",
        )
        _child(placemark, "styleUrl", f"#class{n}")
        stretches.append(_child(placemark, "MultiGeometry"))
    for flight, rate_bps in zip(flights, rates_bps, strict=True):
        kind = np.minimum(rate_bps[:-1] // width_bps, classes - 1).astype(int)
        for first, last in pairwise([0, *np.flatnonzero(np.diff(kind)) + 1, len(kind)]):
            _geometry(stretches[kind[first]], flight.points[first : last + 1])


def _placemark(folder: Element, feature: Feature) -> None:
    """Google Earth reads a balloon's fields as HTML, so their text is escaped once more."""
    placemark = _child(folder, "Placemark")
    _child(placemark, "name", feature.name)
    if feature.kind == "flight":
        _child(placemark, "styleUrl", "#flight")
    data = _child(placemark, "ExtendedData")
    for key, value in feature.properties.items():
        field = SubElement(data, "Data", name=html.escape(fit_for_xml(key), quote=False))
        _child(field, "value", html.escape(str(value), quote=False))
    _geometry(placemark, feature.points)


def _geometry(parent: Element, points: FloatArray) -> None:
    shape = _child(parent, "Point" if len(points) == 1 else "LineString")
    _child(shape, "altitudeMode", "absolute")
    _child(
        shape, "coordinates", " ".join(f"{x:.5f},{y:.5f},{z:.0f}" for x, y, z in points.tolist())
    )


def _line_style(document: Element, name: str, colour: str, width: int) -> None:
    line = _child(SubElement(document, "Style", id=name), "LineStyle")
    _child(line, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")  # alpha, blue, green, red
    _child(line, "width", str(width))


def _folder(document: Element, name: str) -> Element:
    folder = _child(document, "Folder")
    _child(folder, "name", name)
    return folder


def _child(parent: Element, tag: str, text: str | None = None) -> Element:
    child = SubElement(parent, tag)
    child.text = text and fit_for_xml(text)
    return child
