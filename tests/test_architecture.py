import ast
import configparser
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["phy", "scenarios", "sim", "analysis", "cli"]
TERMINAL = {"rich", "typer"}
NEVER = {
    "phy": TERMINAL | {"simpy", "pyproj", "pandas", "matplotlib", "ruamel"},
    "scenarios": TERMINAL | {"simpy", "matplotlib"},
    "sim": TERMINAL | {"matplotlib"},
    "analysis": TERMINAL,
    "cli": {"numpy", "scipy", "numba", "simpy"},
}


def imports(path):
    """The top-level names that a file imports, with our own layers by their bare names."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parts = package[: len(package) + 1 - node.level] if node.level else ()
            parts += tuple(node.module.split(".")) if node.module else ()
            yield from parts[:1] or (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    forbidden = NEVER[layer] | set(LAYERS[LAYERS.index(layer) + 1 :]) | {"skygap"}
    found = {(path.name, name) for path in (ROOT / layer).rglob("*.py") for name in imports(path)}
    assert found
    assert not [each for each in found if each[1] in forbidden]


def test_every_package_is_shipped():
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg")
    present = {
        ".".join(["skygap", *path.parent.relative_to(ROOT).parts])
        for layer in LAYERS
        for path in (ROOT / layer).rglob("__init__.py")
    }
    assert set(config["options"]["packages"].split()) == present


def test_analysis_and_cli_enter_sim_by_its_doors():
    doors = {"sim", "sim.replay", "sim.coverage", "sim.output", "sim.propagation", "sim.cluster"}
    used = {
        ".".join(node.module.split(".")[:2]) if ".cluster" in node.module else node.module
        for layer in ("analysis", "cli")
        for path in (ROOT / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "sim"
    }
    assert used == doors


def test_no_code_asks_for_a_waveform_an_allocator_a_model_or_a_direction_by_name():
    asks = re.compile(r"\.(waveform|allocator|propagation|direction) (==|!=|in|not in) [(\"]")
    found = [
        f"{path.name}: {line.strip()}"
        for layer in ("phy", "sim")
        for path in (ROOT / layer).rglob("*.py")
        for line in path.read_text(encoding="utf-8").splitlines()
        if asks.search(line)
    ]
    assert not found
