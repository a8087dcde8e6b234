"""Points that differ only in a seed that draws nothing. One run serves them all."""

import json
import re
from collections.abc import Mapping

from ...scenarios.settings.flights import RoutePlan, TrackPlan
from ...scenarios.settings.scenario import Scenario


def is_random(settings: Scenario) -> bool:
    """Whether the seed may change a result. A plug-in may draw numbers of its own."""
    return bool(
        any(not isinstance(each, RoutePlan | TrackPlan) for each in settings.flights)
        or any(each.estimate_error_db or each.estimate_period_s for each in settings.systems)
        or settings.dme.width_tolerance_us
        or settings.dme.frequency_tolerance_khz
        or settings.traffic
        or settings.plugins()
    )


def with_seed(files: Mapping[str, bytes], seed: int) -> dict[str, bytes]:
    """The files of a run folder as they would be with another `seed`."""
    scenario = re.sub(rb"(?m)^seed: \d+", b"seed: %d" % seed, files["scenario.yaml"])
    facts = json.loads(files["run.json"]) | {"seed": seed}
    record = (json.dumps(facts, indent=2) + "\n").encode()
    return {**files, "scenario.yaml": scenario, "run.json": record}
