"""The report in a real browser."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from skygap import analysis, sim
from skygap.analysis.causes import STEPS, find_causes, winning_stretches
from skygap.scenarios import load
from skygap.sim.replay import Replay

HOSTILE = "<script>window.ran=1</script>$x_{$"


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
    folder = tmp_path_factory.mktemp("fleet") / "run"
    sim.run(
        load("alpine-fleet", changes),
        folder,
        extras=lambda result, to: analysis.write_report(result, to, HOSTILE),
    )
    return folder


@pytest.fixture
def visit(browser):
    """Opens a run's report, and fails on any console error or request beyond the file itself."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request",
        lambda request: request.url.endswith("/report.html") or trouble.append(request.url),
    )

    def open_report(folder):
        page.goto((folder / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def cells(page, table):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"#{table} tbody tr").all()]


def number(text):
    return float(re.sub(r"[,% ]", "", text))


def test_names_stay_text(visit, fleet):
    page = visit(fleet)
    assert page.evaluate("window.ran") is None
    assert page.locator("h1").inner_text() == HOSTILE
    assert HOSTILE in page.locator("h2").first.inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_the_headline_follows_from_the_log(visit, fleet):
    log, page = pd.read_parquet(fleet / "log.parquet"), visit(fleet)
    rows, outages = cells(page, "headline"), pd.read_csv(fleet / "outages.csv")
    assert len(rows) == 4
    for system, direction, mean, held, shared, available, outage, handovers, *_ in rows:
        mine = log[(log["system"] == system) & (log["direction"] == direction)]
        rates = mine["throughput_bps"] / 1e3
        assert number(mean) == pytest.approx(rates.mean(), abs=0.051)
        assert number(held) == pytest.approx(np.percentile(rates, 5), abs=0.051)
        assert number(shared) == pytest.approx(mine["share_bps"].mean() / 1e3, abs=0.051)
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
    means = log[log["direction"] == "forward"].groupby("system")["throughput_bps"].mean()
    assert (
        f"{100 * (means[HOSTILE] / means['ldacs'] - 1):.1f} % more than ldacs"
        in page.inner_text("#answer")
    )


def test_pointing_moves_the_marker_and_shows_that_moment(visit, fleet):
    page, log = visit(fleet), pd.read_parquet(fleet / "log.parquet")
    chart, heights = page.locator("#flight-forward"), []
    for part in (0.2, 0.9):
        chart.hover(position={"x": part * chart.bounding_box()["width"], "y": 100})
        heights.append(
            page.locator("#marker").bounding_box()["y"] - page.locator("#map").bounding_box()["y"]
        )
        hours, minutes, seconds = map(int, re.findall(r"\d+", page.inner_text("#moment")))
        time_s = 3600 * hours + 60 * minutes + seconds
        rows = log[
            (log["flight"] == HOSTILE) & (log["time_s"] == time_s) & (log["direction"] == "forward")
        ]
        shown = [number(each) for each in page.locator("#values td:nth-child(2)").all_inner_texts()]
        assert shown == pytest.approx(list(rows["throughput_bps"] / 1e3), abs=0.051)
    assert heights[1] > heights[0] + 50  # Munich to Milan runs down the map


def test_tables_sort_by_number(visit, fleet):
    page = visit(fleet)
    for reverse in (False, True):
        page.locator("#routes th", has_text="Mean kbit/s").click()
        means = [number(row[3]) for row in cells(page, "routes")]
        assert means == sorted(means, reverse=reverse)
        assert min(means) < 1000 < max(means)


@pytest.mark.parametrize(
    ("route", "words"),
    [([[-50, -130], [-50, -128]], "no coverage"), (["NFFN", "NSFA"], "more than ldacs")],
)
def test_no_coverage_and_the_antimeridian(visit, tmp_path, route, words):
    analysis.write_report(sim.run(load({"flights": [{"route": route}], "step_s": 60})), tmp_path)
    assert words in visit(tmp_path).inner_text("#answer")


def test_figures_come_as_files_and_as_objects(fleet):
    drawn = analysis.figures(sim.open_run(fleet))
    assert {path.name for path in (fleet / "figures").iterdir()} == {
        f"{name}.{kind}" for name in drawn for kind in ("png", "pdf")
    }
    assert all(figure.axes for figure in drawn.values())


def test_the_causes_add_up_and_credit_shaping_only_with_its_own():
    changes = {"step_s": 20, "dme.source": "none", "systems": ["ldacs", "ss-fbmc", "paper-ss-ofdm"]}
    result = sim.run(load("frankfurt-rome", changes))
    steps = find_causes(Replay(result)).steps.set_index("system")
    assert not result.log["shaped"].any()
    means = result.log.groupby("system")["throughput_bps"].mean()
    assert list(steps[list(STEPS)].sum(axis=1)) == pytest.approx(
        list(means[steps.index] - means["ldacs"])
    )
    assert steps.loc["ss-fbmc", "Shaping around interference"] == 0
    assert (
        steps.loc["ss-fbmc", "No cyclic prefix"] > 5 * steps.loc["ss-fbmc", "Shaping for rate"] > 0
    )
    assert list(steps.loc["paper-ss-ofdm", list(STEPS[1:])]) == pytest.approx([0] * 5, abs=1)


def test_stretches_name_whoever_leads():
    rates = {"a": [5, 5, 1, 1, 2], "b": [1, 1, 3, 3, 2]}
    log = (
        pd.DataFrame(rates)
        .rename_axis("time_s")
        .reset_index()
        .melt("time_s", var_name="system", value_name="throughput_bps")
    )
    assert winning_stretches(log, 1).fillna("-").to_numpy().tolist() == [
        [0, 2, "a", 4],
        [2, 4, "b", 2],
        [4, 5, "-", 0],
    ]
