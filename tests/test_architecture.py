import ast
import configparser
import graphlib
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


def own_imports(layer):
    """Each module of a package with each that it imports from there, for type checking too."""
    for path in (ROOT / layer).rglob("*.py"):
        module = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
                for target in ((*base, alias.name) for alias in node.names):
                    is_module = ROOT.joinpath(*target).with_suffix(".py").exists()
                    if base[:1] == (layer,):
                        yield module, target if is_module or len(base) == 1 else base


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize("depth", [2, 9], ids=["folders", "modules"])
def test_nothing_in_a_package_imports_in_a_circle(layer, depth):
    sorter = graphlib.TopologicalSorter()
    for module, target in own_imports(layer):
        module = tuple(each for each in module if each != "__init__")
        if module[:depth] != target[:depth]:
            sorter.add(module[:depth], target[:depth])
    assert list(sorter.static_order())


@pytest.mark.parametrize("layer", LAYERS[:3])
def test_imports_go_down_the_floors_that_the_docs_list(layer):
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?) \|", text.split(f"### {layer}\n")[1].split("\n#")[0], re.M)
    floors = [*re.findall(r"`(\w+)`", " ".join(rows)), "__init__"]
    present = {Path(x.relative_to(ROOT).parts[1]).stem for x in (ROOT / layer).rglob("*.py")}
    assert sorted(floors) == sorted(present)
    upwards = [
        (module, target)
        for module, target in own_imports(layer)
        if floors.index(target[1]) > floors.index(module[1])
    ]
    assert not upwards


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
    doors |= {"sim.resilience"}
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
