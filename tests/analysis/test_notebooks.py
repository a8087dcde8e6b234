"""What a notebook shows, by IPython's own rules."""

import html
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell

from skygap import analysis, scenarios, sim

NOTEBOOK = Path(__file__).parents[2] / "examples/tour.ipynb"
HOSTILE = "<img src=x onerror=alert(1)>"


def shown(value):
    return DisplayFormatter().format(value)[0]


def test_the_example_runs_and_each_cell_shows_something(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook, shell = nbformat.read(NOTEBOOK, 4), InteractiveShell()
    nbformat.validate(notebook)
    outputs = []
    for cell in (each for each in notebook.cells if each.cell_type == "code"):
        done = shell.run_cell(cell.source)
        done.raise_error()
        outputs.append(shown(done.result))
    assert all({"text/html", "image/png"} & set(each) for each in outputs)
    assert sum("image/png" in each for each in outputs) == 2
    assert "mine" in outputs[-1]["text/plain"]


@pytest.fixture(scope="module")
def things(tmp_path_factory):
    settings = {
        "name": HOSTILE,
        "step_s": 300,
        "flights": [{"id": HOSTILE, "route": ["EDDM", "LIMC"]}],
        "systems": [{"name": HOSTILE, "base": "ss-fbmc"}, "ldacs"],
        "region": {"south_deg": 45, "north_deg": 48, "west_deg": 8, "east_deg": 12, "points": 9},
        "traffic": [{"name": "m", "size_bytes": 100, "interval_s": 60}],
        "protection": {"enforce": True},
        "requirements": {"availability": 0.9},
        "sweep": {"radio.ground_eirp_dbm": [44.5]},
    }
    result = sim.run(scenario := scenarios.load(settings))
    explanation = analysis.explain(result, 600)
    swept = analysis.sweep(settings, tmp_path_factory.mktemp("sweep"), workers=1)
    made = explanation, explanation.links[0], swept, analysis.coverage(scenario)
    return [scenario, result, *made, analysis.verify(result, 2)]


def test_reprs_are_short_and_names_stay_text(things):
    for each in things:
        page = shown(each)
        assert len(page["text/plain"].splitlines()) < 25
        assert HOSTILE in page["text/plain"]
        assert "<table" in page["text/html"]
        assert HOSTILE not in page["text/html"]
        assert html.escape(HOSTILE) in page["text/html"]


def test_figures_show_by_themselves(things):
    figures = analysis.figures(things[1])
    assert shown(figures)["text/html"].count("<img") == len(figures)
    assert shown(things[5].figure())["image/png"]


def test_numbers_are_numbers(things):
    """Only a sweep's `headline` is text, as it was released."""
    tables = {
        f"{type(each).__name__}.{name}": table
        for each in things
        for name in dir(each)
        if name != "headline" and isinstance(table := getattr(each, name), pd.DataFrame)
    }
    assert len(tables) > 25
    as_text = [
        (name, column)
        for name, table in tables.items()
        for column, values in table.select_dtypes(exclude=["number", "bool"]).items()
        if values.dropna().astype(str).str.fullmatch(r"[-+<]?[\d,.]+(e[-+]\d+)? ?%?").any()
        and column != "ident"
    ]
    assert as_text == []
