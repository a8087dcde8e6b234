"""The report in a real browser."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from tiles import write_hgt

from skygap import analysis, sim
from skygap.scenarios import load

HOSTILE = "<script>window.ran=1</script>$x_{$<img src=x onerror=window.ran=1>"
STORED = Path(__file__).parents[2] / "stored"
THREE = {
    "step_s": 30,
    "flights": [
        {"id": "Shuttle", "route": "EDDM LIMC", "aircraft": "A320"},
        {"id": "Alpine hop", "route": "LOWW LSZH", "aircraft": "E190"},
        {"id": "Up north", "route": "EDDM EDDH", "aircraft": "B738"},
    ],
    "systems": ["ldacs", "ldacs-bonded", "ss-fbmc", "ss-ofdm"],
    "directions": ["forward", "reverse"],
    "ground": {"channels": "worst"},
    "failures": [{"ground": "EDDH", "from_s": 0}],
}


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    flights = [
        {"id": HOSTILE, "route": ["EDDM", "LIMC"]},
        {"fleet": 4, "airports": ["EDDM", "LSZH", "LOWW"]},
    ]
    changes = {"flights": flights, "step_s": 30, "name": HOSTILE, "systems.0.name": HOSTILE}
    jammer = {"id": HOSTILE, "kind": "noise", "lat_deg": 47, "lon_deg": 10, "alt_m": 900}
    changes["emitters"] = [jammer | {"eirp_dbm": 45, "centre_mhz": 997, "bandwidth_khz": 24e3}]
    folder = tmp_path_factory.mktemp("fleet") / "run"
    sim.run(
        load("alpine-fleet", changes),
        folder,
        extras=lambda result, to: analysis.write_report(result, to, HOSTILE),
    )
    return folder


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    folder = tmp_path_factory.mktemp("three") / "run"
    sim.run(THREE, folder, extras=lambda result, to: analysis.write_report(result, to, "shuttle"))
    return folder


@pytest.fixture
def visit(browser):
    """Opens a run's report, and fails on any console error or request beyond the file itself."""
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: is_own(request.url) or trouble.append(request.url))

    def open_report(folder):
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("body[data-ready=all]")
        return page

    yield open_report
    page.close()
    assert trouble == []


def is_own(url):
    return url.endswith("/report.html") or url.startswith(("blob:", "data:"))


def cells(page, table):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"#{table} tbody tr").all()]


def number(text):
    return float(re.sub(r"[,% ]", "", text))


def within(page, selector, across, down):
    """A point of an element, which is scrolled into view."""
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()


def shown_s(page):
    clock = re.search(r"at (\d+):(\d\d):(\d\d)", page.inner_text("#moment"))
    return np.dot(list(map(int, clock.groups())), [3600, 60, 1])


def x_range(page, plot):
    axis = {"map": "report.map.chart.x", "plots": "report.plots.charts.feet.x"}[plot]
    return page.evaluate(f"[{axis}.start, {axis}.end]")


def drawn(page, layer, *columns):
    return [page.evaluate(f"[...report.{layer}.source.data.{each}]") for each in columns]


def test_the_first_screen_has_the_answer_the_map_and_every_route(visit, three):
    page = visit(three)
    rows = page.locator("#routes tbody tr")
    assert rows.locator("button").all_inner_texts() == ["Up north", "Alpine hop", "Shuttle"]
    for each in (*rows.all(), page.locator("#map"), page.locator("#answer")):
        box = each.bounding_box()
        assert 0 <= box["y"] < box["y"] + box["height"] <= 900
    table = page.locator("#routes").bounding_box()
    assert table["x"] + table["width"] <= page.locator("#map").bounding_box()["x"]

    routes = pd.read_csv(three / "routes.csv").query("route == 'EDDM-EDDH' and system == 'ldacs'")
    shown = re.findall(r"\d[\d,.]*(?! %.avail)(?= mean| worst)", cells(page, "routes")[0][1])
    expected = routes[["mean_throughput_bps", "p05_throughput_bps"]].to_numpy().ravel() / 1e3
    assert list(map(number, shown)) == pytest.approx(expected, abs=0.5)
    assert re.search(r"ldacs-bonded, by \d+.\d % over ss-fbmc", cells(page, "routes")[0][-1])


@pytest.mark.parametrize("run", ["three", "fleet"])
def test_nothing_overflows_a_phone(visit, request, run):
    page = visit(request.getfixturevalue(run))
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("report.plots.charts.rates.view.bbox.width < 390")
    wide = """[document.documentElement, ...document.querySelectorAll('.scroll, #readout')]
        .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.outerHTML)"""
    assert [each[:80] for each in page.evaluate(wide)] == []


def test_names_stay_text(visit, fleet):
    page = visit(fleet)
    page.mouse.move(*within(page, "#plots", 0.5, 0.2))
    assert page.evaluate("window.ran") is None
    assert page.locator("h1").inner_text() == HOSTILE
    for part in ("#moment", "#routes", "#sources", "#interferers", "#flight"):
        assert HOSTILE in page.inner_text(part), part


def test_the_headline_follows_from_the_log(visit, fleet):
    log, page = pd.read_parquet(fleet / "log.parquet"), visit(fleet)
    rows, outages = cells(page, "headline"), pd.read_csv(fleet / "outages.csv")
    assert len(rows) == 4
    for system, direction, mean, held, shared, available, outage, handovers, *_ in rows:
        mine = log[(log["system"] == system) & (log["direction"] == direction)]
        rates = mine["throughput_bps"] / 1e3  # the means also count the time between two steps
        assert number(mean) == pytest.approx(rates.mean(), rel=5e-3)
        assert number(held) == pytest.approx(np.percentile(rates, 5), abs=0.051)
        assert number(shared) == pytest.approx(mine["share_bps"].mean() / 1e3, rel=5e-3)
        lost_s = outages.query("system == @system and direction == @direction")["outage_s"]
        assert number(available) == pytest.approx(
            100 * (1 - lost_s.sum() / (30 * len(mine))), abs=0.02
        )
        assert number(outage) == pytest.approx(max(lost_s, default=0), abs=0.051)
        flights = [each for _, each in mine.groupby("flight")]
        changes = [
            each["ground_station"].ne(each["ground_station"].shift()).sum() - 1 for each in flights
        ]
        assert number(handovers) == sum(changes)
    totals = pd.read_csv(fleet / "totals.csv").query("direction == 'forward'")
    means = totals.set_index("system")["mean_throughput_bps"]
    assert (
        f"{100 * (means[HOSTILE] / means['ldacs'] - 1):.1f} % more than ldacs"
        in page.inner_text("#answer")
    )


def test_pointing_at_the_plots_shows_that_instant_on_the_map_with_its_spectrum(visit, fleet):
    page, result, heights = visit(fleet), sim.open_run(fleet), []
    for part in (0.3, 0.9):
        page.mouse.move(*within(page, "#plots", part, 0.2))
        heights.append(page.locator("#marker").bounding_box()["y"])
        found = analysis.explain(result, shown_s(page), HOSTILE)
        rows, (link, *_) = found.log.query("direction == 'forward'"), found.links
        shown = [number(each) for each in page.locator("#values td:nth-child(2)").all_inner_texts()]
        assert shown == pytest.approx(list(rows["throughput_bps"] / 1e3), abs=0.051)
        name, *_, level = page.locator("#sources tr").first.locator("td").all_inner_texts()
        assert name == link.interferers["source"][0]
        assert number(level) == pytest.approx(link.interferers["mean_dbm"][0], abs=0.1)

        snr_db = np.interp(
            link.spectrum["offset_khz"], *drawn(page, "readout.signals[0]", "x", "y")
        )
        whole_db = 10 * np.log10((10 ** (snr_db / 10)).sum() * 7812.5 / 500e3)
        assert whole_db == pytest.approx((rows["signal_dbm"] - rows["noise_dbm"]).iloc[0], abs=0.5)
        drawn_db = np.interp(
            link.spectrum["offset_khz"], *drawn(page, "readout.interference", "x", "y2")
        )
        assert np.median(drawn_db) == pytest.approx(link.spectrum["over_noise_db"].median(), abs=1)
    assert heights[1] > heights[0] + 50  # Munich to Milan runs down the map


def test_pointing_at_the_map_marks_the_same_instant_on_the_plots(visit, three):
    page = visit(three)
    page.mouse.move(*within(page, "#plots", 0.25, 0.2))
    there_s, cursor = shown_s(page), page.locator("#cursor").bounding_box()["x"]
    marker = within(page, "#marker", 0.5, 0.5)
    page.mouse.move(*within(page, "#plots", 0.8, 0.2))
    assert shown_s(page) > there_s + 600
    page.mouse.move(*marker)
    assert (shown_s(page), page.locator("#cursor").bounding_box()["x"]) == (there_s, cursor)
    page.focus("#plots")
    page.keyboard.press("ArrowRight")
    assert shown_s(page) == there_s + 30


def test_the_plots_zoom_and_the_pointer_follows(visit, three):
    page = visit(three)
    whole_min = x_range(page, "plots")
    drag(page, within(page, "#plots", 0.5, 0.2), within(page, "#plots", 0.7, 0.2))
    part_min = x_range(page, "plots")
    assert np.ptp(part_min) == pytest.approx(0.21 * np.ptp(whole_min), rel=0.1)
    page.wait_for_timeout(300)
    page.mouse.move(*within(page, "#plots", 0.52, 0.25))
    assert shown_s(page) == pytest.approx(60 * np.mean(part_min), abs=20)
    page.click("#plot-tools >> text=Pan")
    drag(page, within(page, "#plots", 0.7, 0.2), within(page, "#plots", 0.4, 0.2))
    assert x_range(page, "plots")[0] > part_min[0] + 0.2 * np.ptp(part_min)


def test_the_map_zooms_and_pans_and_its_marker_stays_on_the_aircraft(visit, three):
    page = visit(three)
    before, marker = x_range(page, "map"), within(page, "#marker", 0.5, 0.5)
    page.mouse.move(*marker)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"report.map.chart.x.start > {before[0] + 1}")
    page.wait_for_timeout(300)
    assert within(page, "#marker", 0.5, 0.5) == pytest.approx(marker, abs=2)
    corner = np.array(within(page, "#map", 0.1, 0.2))
    drag(page, corner, corner + 30)
    page.wait_for_timeout(300)
    assert within(page, "#marker", 0.5, 0.5) == pytest.approx(np.add(marker, 30), abs=2)


def test_the_filter_keeps_a_route_everywhere(visit, three):
    page = visit(three)
    assert cells(page, "outages")
    page.fill("#filter", "alpine")
    assert page.locator("#routes tbody button").all_inner_texts() == ["Alpine hop"]
    assert page.inner_text("#moment").startswith("Alpine hop")
    assert cells(page, "outages") == []
    page.fill("#filter", "eddm")
    assert page.locator("#routes tbody button").all_inner_texts() == ["Up north", "Shuttle"]
    page.fill("#filter", "nowhere")
    assert "0 pass the filter" in page.inner_text("#by-route")


def test_every_outage_is_listed_and_leads_to_its_instant(visit, three):
    page, outages = visit(three), pd.read_csv(three / "outages.csv")
    rows = cells(page, "outages")
    assert {number(each[3]) for each in rows} == set(outages["outage_s"].round(1))
    assert all(re.search(r"of ED\w\w, at [\d,]+ ft", each[4]) for each in rows)
    assert rows[0][5] == "out of coverage"
    page.locator("#outages tbody tr").first.click()
    assert page.inner_text("#moment").startswith("Up north")
    assert shown_s(page) == pytest.approx(outages["from_s"].min(), abs=16)


def test_tables_sort_by_number_and_can_be_downloaded(visit, fleet):
    page = visit(fleet)
    for reverse in (False, True):
        page.locator("#routes thead th", has_text="ldacs").click()
        means = [number(row[2].split()[0]) for row in cells(page, "routes")]
        assert means == sorted(means, reverse=reverse)
        assert min(means) < 1000 < max(means)
    with page.expect_download() as download:
        page.click("text=interferers.csv >> nth=0")
    assert pd.read_csv(download.value.path()).equals(pd.read_csv(fleet / "interferers.csv"))


def test_a_large_run_shows_one_flight_of_each_route_and_more_rows_on_request(visit, tmp_path):
    airports = ["EDDM", "LSZH", "LOWW", "LKPR", "EDDF"]
    given = {"flights": [{"fleet": 70, "airports": airports}], "step_s": 300, "systems": ["ldacs"]}
    result = sim.run(load(given))
    analysis.write_report(result, tmp_path)
    page = visit(tmp_path)
    routes = result.routes["route"].nunique()
    assert (len(cells(page, "routes")), page.locator("#flight option").count()) == (10, routes)
    page.click("#by-route >> text=Show more")
    page.locator("#routes tbody tr").last.click()
    assert len(cells(page, "routes")) == routes > 15
    assert "--flight NAME" in page.inner_text("#no-spectra")


@pytest.mark.parametrize(
    ("route", "words"),
    [
        ([[-50, -130], [-50, -128]], "no coverage"),
        ([[89.2, 3], [89.1, 136]], "no coverage"),
        (["NFFN", "NSFA"], "more than ldacs"),
    ],
)
def test_no_coverage_a_pole_and_the_antimeridian(visit, tmp_path, route, words):
    analysis.write_report(sim.run(load({"flights": [{"route": route}], "step_s": 60})), tmp_path)
    page = visit(tmp_path)
    assert words in page.inner_text("#answer")
    assert page.locator("#marker").is_visible()
    assert np.ptp(x_range(page, "map")) < 3000


def test_terrain_is_drawn_and_named_as_a_cause(visit, tmp_path):
    write_hgt(tmp_path, lambda _, lon: 3000 * np.exp(-(((lon - 0.5) / 0.03) ** 2)), 0, 0)
    given = {"flights": [{"route": [[0.5, 0.2], [0.5, 0.9]], "cruise_agl_ft": 500}], "step_s": 30}
    given |= {"terrain": str(tmp_path), "systems": ["ldacs"], "dme": {"source": "none"}}
    given["ground"] = {"stations": [{"id": "G", "lat_deg": 0.5, "lon_deg": 0.1}]}
    analysis.write_report(sim.run(load(given)), tmp_path)
    page = visit(tmp_path)
    assert page.evaluate("report.run.map.relief.url[0]").startswith("data:image/png")
    assert cells(page, "outages")[0][-1] == "blocked by terrain"


@pytest.mark.parametrize("name", ["run-format-1", "run-format-1-with-masks"])
def test_the_runs_of_both_releases_get_this_report(visit, tmp_path, name):
    analysis.write_report(sim.open_run(STORED / name), tmp_path)
    page = visit(tmp_path)
    assert len(cells(page, "routes")) == 2
    assert "fly it again" in page.inner_text("#harm")
    assert page.locator("#spectrum").is_visible()
    assert (
        (tmp_path / "interferers.csv").read_text().startswith("system,direction,kind,source,cost")
    )


def test_on_paper_each_plot_is_a_picture_of_the_pages_width(visit, three):
    page = visit(three)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    widths = [each.bounding_box()["width"] for each in page.locator("#plots .printed canvas").all()]
    assert widths == pytest.approx([182 / 25.4 * 96] * 4, abs=1)
    assert page.locator("#rates").is_hidden()


def test_a_name_that_would_cover_another_waits_for_a_closer_view(visit, tmp_path):
    sites = [
        {"id": name, "lat_deg": 53, "lon_deg": lon_deg}
        for name, lon_deg in (("MID", 11), ("TWIN", 11.1), ("EAST", 11.9))
    ]
    hop = {"step_s": 300, "flights": [{"route": [[53, 10], [53, 13]]}], "systems": ["ldacs"]}
    sim.run(hop | {"ground": {"stations": sites}}, tmp_path / "run", extras=analysis.write_report)
    page = visit(tmp_path / "run")
    names = "[...report.map.places.stations.labels.source.data.text].sort()"
    assert len({"MID", "TWIN"} & set(page.evaluate(names))) == 1
    assert "EAST" in page.evaluate(names)
    for _ in range(2):
        page.locator("#map-tools button").first.click()
    assert page.evaluate(names) == ["MID", "TWIN"]
