"""`skygap link`: one static link."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .terminal import show_table

if TYPE_CHECKING:
    from ..phy import Link, System


def link(
    file: Annotated[Path, typer.Argument(help="A link file, in YAML or JSON.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, keyed by system.")] = False,
) -> None:
    """Evaluate one static link for each system."""
    from ..analysis.comparison import kbps, rate
    from ..scenarios import load_link

    settings = load_link(file)
    results = {system.name: _predicted(system, settings.link()) for system in settings.systems}
    if as_json:
        print(json.dumps(_nulls_for_nan(results), indent=2))
        return
    show_table(
        ["System", "Scheme", "Subcarriers", "Capacity kbit/s", "Uncoded BER", "PER", "kbit/s"],
        [
            [
                name,
                each["scheme"] or "none",
                str(each["active_subcarriers"]),
                kbps(each["capacity_bps"]),
                rate(each["ber_uncoded"]),
                rate(each["per"]),
                kbps(each["throughput_bps"]),
            ]
            for name, each in results.items()
        ],
        text_columns=2,
    )


def _predicted(system: "System", one: "Link") -> dict[str, Any]:
    from ..phy import Links, predict

    prediction = predict(system, Links.of([one]))
    keys = (
        "active_subcarriers",
        "capacity_bps",
        "scheme",
        "ber_uncoded",
        "ber",
        "per",
        "throughput_bps",
    )
    values = {key: getattr(prediction, key).item() for key in keys}
    return values if values["active_subcarriers"] else values | {"scheme": None}


def _nulls_for_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _nulls_for_nan(each) for key, each in value.items()}
    return None if isinstance(value, float) and math.isnan(value) else value
