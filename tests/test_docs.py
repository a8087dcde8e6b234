"""The manual is true: its examples run, its reference is current, and its links lead somewhere."""

import doctest
import importlib
import json
import re
import shlex
from pathlib import Path

import jsonschema
import make_reference
import pytest

from skygap.scenarios import bundled, load
from skygap.scenarios.documents.document import Document, parse_yaml
from skygap.scenarios.loading.scenario import starter_text
from skygap.scenarios.settings.scenario import Scenario
from skygap.scenarios.settings.validation import validate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLLOWED = [
    "tutorial.md",
    "api.md",
    "sweeps.md",
    "plugins.md",
    "paper.md",
    "bench.md",
    "guides.md",
    "report.md",
    "planning.md",
]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("name", FOLLOWED)
def test_a_page_can_be_followed_from_top_to_bottom(skygap, tmp_path, name):
    """A block that begins with its file's name is saved; commands and Python are run."""
    scope, steps = {"__name__": "__main__"}, 0
    for language, text in blocks(ROOT / "docs" / name):
        if named := re.match(r"# (\S+\.(yaml|csv))\n", text):
            (tmp_path / named[1]).write_text(text)
        elif language == "sh":
            for line in re.findall(r"^skygap (.*)", text, re.M):
                status, _, err = skygap(*shlex.split(line, comments=True))
                assert status == 0, (line, err)
        elif language == "python":
            exec(text, scope)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, scope, name, name, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            scope = example.globs
        steps += 1
    assert steps


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_scenarios_are_valid_and_links_lead_somewhere(page):
    for language, text in blocks(page):
        if language == "yaml" and "signal_dbm" not in text:
            data = {"flights": [{"route": ["EDDF", "LIRF"]}]} | parse_yaml(text, page.name).data
            if isinstance(data.get("ground", {}).get("stations"), str):  # read ahead of the schema
                del data["ground"]["stations"]
            assert validate(Scenario, Document(data, page.name))
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_the_reference_is_current():
    assert (ROOT / "docs/scenario.md").read_text(encoding="utf-8") == make_reference.reference()
    assert (ROOT / "docs/commands.md").read_text(encoding="utf-8") == make_reference.commands()
    schema = json.loads((ROOT / "docs/scenario.schema.json").read_bytes())
    assert schema == json.loads(make_reference.json_schema())


def test_the_json_schema_takes_our_scenarios_and_refuses_a_slip():
    validator = jsonschema.Draft202012Validator(json.loads(make_reference.json_schema()))
    texts = [
        starter_text(),
        load("alpine-fleet").to_yaml(),
        *(path.read_text(encoding="utf-8") for path in bundled().values()),
    ]
    for text in texts:
        validator.validate(parse_yaml(text, "example").data)
    assert not validator.is_valid({"flights": [{"route": ["EDDF", "LIRF"], "cruise_feet": 1}]})


@pytest.mark.parametrize("package", ["phy", "scenarios", "sim", "analysis", "cli"])
def test_the_api_page_lists_exactly_what_is_public(package):
    module = importlib.import_module(f"skygap.{package}")
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    section = page.split(f"## `skygap.{package}`")[1].split("\n## ")[0]
    assert sorted(re.findall(r"^\| `(\w+)", section, re.M)) == sorted(module.__all__)
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def test_the_outputs_page_names_every_column():
    result = importlib.import_module("skygap.sim").run(
        load(ROOT / "tests/stored/run-format-1/scenario.yaml", {"requirements.availability": 0.9})
    )
    page = (ROOT / "docs/outputs.md").read_text(encoding="utf-8")
    names = (
        "log",
        "summary",
        "routes",
        "events",
        "ground_stations",
        "channels",
        "messages",
        "traffic",
        "protection",
        "outages",
        "verdicts",
        "phases",
        "sites",
    )
    assert [
        column for name in names for column in getattr(result, name) if f"`{column}`" not in page
    ] == []
