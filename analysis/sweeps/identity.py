"""What a point's results depend on, and the name that follows from it."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

from ...phy.plugins.identity import state_sha256
from ...scenarios import LoadedScenario
from ...scenarios.loading.sweep import Point
from ...sim.output import DATA, PACKAGES, versions_of

_ROOT = Path(__file__).parents[2]


def installed() -> dict[str, str]:
    """The versions of the code and data with which this process flies any scenario."""
    return {**versions_of(PACKAGES + DATA), "skygap source": _source_digest()}


def software(scenario: LoadedScenario) -> dict[str, str]:
    """The same with the optional data that `scenario` was read from. No worker needs those."""
    return installed() | dict(scenario.data_packages)


def point_name(point: Point, scenario: LoadedScenario, versions: dict[str, str]) -> str:
    """The point's values, then a hash of all that decides its results.

    The scenario counts by its settings, so a comment or a further swept value changes no name.
    """
    labels = dict(sorted((entry.key, entry.label) for entry in point))
    facts: list[object] = [
        labels,
        scenario.settings.model_dump(exclude={"description"}),
        {written: file.sha256 for written, file in scenario.inputs.items()},
        versions,
    ]
    facts += [[each.name, each.stamp] for each in scenario.tiles.tiles] if scenario.tiles else []
    plugins = scenario.settings.plugins()
    facts += [[each.source_sha256, state_sha256(each.function)] for each in plugins]
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
    words = (re.sub(r"[^A-Za-z0-9-]+", "-", label).strip("-")[:24] for label in labels.values())
    return f"{'_'.join(words)[:64]}_{digest[:12]}"


@cache
def _source_digest() -> str:
    """A hash of the simulator's code and tables: a checkout changes while its version does not."""
    digest = hashlib.sha256()
    for layer in ("phy", "scenarios", "sim"):
        for path in sorted((_ROOT / layer).rglob("*"), key=Path.as_posix):
            if path.suffix in (".py", ".csv", ".json") and path.is_file():
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
