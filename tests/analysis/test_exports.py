"""Exports, read back by other libraries."""

import json

import openpyxl
import pytest
import shapely
from defusedxml import ElementTree

from skygap import analysis, sim
from skygap.scenarios import InputError, load

NAMES = ["=1+1", "<b>&x</b>\x1b]]>", "007"]
KML = "{http://www.opengis.net/kml/2.2}"


@pytest.fixture(scope="module")
def result():
    routes = "NFFN NSFA", "EDDM LSZH", "EDDM LOWW"
    flights = [{"id": name, "route": route} for name, route in zip(NAMES, routes, strict=True)]
    return sim.run(load({"flights": flights, "step_s": 120, "systems": ["ldacs", "ss-fbmc"]}))


def test_a_workbook_has_numbers_as_numbers_and_text_as_text(result, tmp_path):
    analysis.export(result, tmp_path / "routes.xlsx")
    book = openpyxl.load_workbook(tmp_path / "routes.xlsx")
    assert book.sheetnames[0] == "routes"
    assert {"outages", "interferers", "flights", "notes"} < set(book.sheetnames)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    headings, *rows = book["routes"].values
    assert {row[0] for row in rows} == {"=1+1", r"<b>&x</b>\x1b]]>", "007"}
    means = [row[headings.index("mean_throughput_bps")] for row in rows]
    assert sorted(means) == pytest.approx(sorted(result.routes["mean_throughput_bps"]))


def test_geojson_is_valid_and_cut_at_the_antimeridian(result, tmp_path):
    analysis.export(result, tmp_path / "flights.geojson")
    features = json.loads((tmp_path / "flights.geojson").read_text())["features"]
    kinds = [each["properties"]["kind"] for each in features]
    assert (kinds.count("flight"), kinds.count("outage")) == (3, len(result.outages))
    assert kinds.count("sample") == len(result.log) // 2
    flights = {x["properties"]["name"]: x for x in features if x["properties"]["kind"] == "flight"}
    pacific = shapely.from_geojson(json.dumps(flights["=1+1"]))
    assert (len(pacific.geoms), pacific.is_valid) == (2, True)
    assert pacific.length < 15
    own = result.summary.query("flight == '007' and system == 'ss-fbmc'")["mean_throughput_bps"]
    shown = flights["007"]["properties"]["ss-fbmc_forward_mean_throughput_bps"]
    assert shown == pytest.approx(own.item())
    assert flights["007"]["geometry"]["coordinates"][0] == pytest.approx(
        [11.786, 48.354, 453], abs=1
    )


def test_kml_parses_with_its_names_as_text(result, tmp_path):
    analysis.export(result, tmp_path / "flights.kml")
    folders = ElementTree.parse(tmp_path / "flights.kml").findall(f".//{KML}Folder")
    flights, outages, _, throughput = (each.findall(f"{KML}Placemark") for each in folders)
    assert {each.findtext(f"{KML}name") for each in flights} == {"=1+1", r"<b>&x</b>\x1b]]>", "007"}
    assert not any("<" in each.text for each in folders[0].iter(f"{KML}value"))
    assert len(outages) == len(result.outages)
    stretches = [
        line.text.split() for each in throughput for line in each.iter(f"{KML}coordinates")
    ]
    assert sum(len(each) - 1 for each in stretches) == len(result.log) // 2 - 3


def test_another_ending_is_refused(result, tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx, \.geojson, \.kml"):
        analysis.export(result, tmp_path / "flights.shp")
