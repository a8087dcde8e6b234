"""Write what follows from the code: the reference pages, the JSON Schema, the cited version."""

import configparser
import inspect
import json
import re
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel

from skygap.cli.app import app
from skygap.cli.commands import JOBS
from skygap.phy.channel.fading import MEASURED, PROFILE_SETS, Fading
from skygap.phy.presets import PRESETS
from skygap.phy.system import System
from skygap.scenarios.settings import dme, flights, ground, network, requirements
from skygap.scenarios.settings.emitters import Transmitter
from skygap.scenarios.settings.link_file import LinkFile, PulseSource
from skygap.scenarios.settings.radio import Radio
from skygap.scenarios.settings.region import Region
from skygap.scenarios.settings.scenario import Outputs, Scenario
from skygap.scenarios.settings.systems import DEFAULT_SYSTEMS

HERE = Path(__file__).parent
SECTIONS: dict[type[BaseModel], str] = {
    Scenario: "Top level",
    flights.RoutePlan: "flights: a route",
    flights.TrackPlan: "flights: a track",
    flights.TrackColumns: "flights: a track's columns",
    flights.FleetPlan: "flights: a fleet",
    flights.SchedulePlan: "flights: a timetable",
    System: "systems",
    Fading: "systems: en_route, terminal and airport",
    dme.Dme: "dme",
    dme.DmeStation: "dme.stations",
    dme.DmeChoice: "dme.exclude",
    dme.DmeOverride: "dme.overrides",
    Transmitter: "emitters",
    ground.Ground: "ground",
    ground.GroundStation: "ground.stations",
    Radio: "radio",
    network.Cells: "cells",
    network.Interrogators: "interrogators",
    network.Suppression: "suppression",
    network.Failure: "failures",
    network.TrafficClass: "traffic",
    requirements.Requirements: "requirements",
    requirements.Limits: "requirements: airport, terminal and en_route",
    requirements.LatencyLimit: "requirements.latency",
    network.Protection: "protection",
    Region: "region",
    Outputs: "outputs",
    LinkFile: "A link file",
    PulseSource: "A link file's interferers",
}
INTRODUCTION = """\
# Scenario reference

This page is generated from the schema by `make reference`. A scenario is YAML 1.2, or JSON. Only
`flights` is required, and a key that holds a quantity ends in its unit.

`--set KEY=VALUE` changes any key: `--set systems.ss-fbmc.subcarriers=64`. An entry of a list goes
by its name, its id or its position from 0.

For completion in an editor, begin a file with
`# yaml-language-server: $schema=PATH/scenario.schema.json`, which names
[the JSON Schema](scenario.schema.json). It knows the usual spellings; `skygap check` is the judge.
"""
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_TYPES = {"integer": "whole number", "string": "text", "boolean": "true, false", "array": "list"}


def definition(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema()
    schema.pop("$defs", None)
    return schema


def values(spec: dict[str, Any]) -> str:
    """What a key may hold, in a few words."""
    if "anyOf" in spec:
        return " or ".join(values(each) for each in spec["anyOf"] if each.get("type") != "null")
    if "const" in spec:
        return f"`{spec['const']}`"
    if "enum" in spec:
        return ", ".join(f"`{each}`" for each in spec["enum"])
    if "examples" in spec:
        return ", ".join([*(f"`{each}`" for each in spec["examples"]), "a plug-in's name"])
    bounds = [f"{sign} {spec[key]:g}" for key, sign in _BOUNDS.items() if key in spec]
    kind = spec.get("type", "object" if "$ref" in spec else "")
    return " ".join(
        [_TYPES.get(kind, kind.replace("object", "mapping")), ", ".join(bounds)]
    ).strip()


def shown(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {shown(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(shown, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def section(model: type[BaseModel], title: str) -> str:
    schema = definition(model)
    summary = schema["description"].split(". ")[0].removesuffix(".") + "."
    lines = [
        f"## {title}",
        "",
        summary,
        "",
        "| Key | Values | Default | Meaning |",
        "|---|---|---|---|",
    ]
    for key, spec in schema["properties"].items():
        default = spec.get("default", list(DEFAULT_SYSTEMS) if key == "systems" else None)
        is_block = "$ref" in spec and model is Scenario
        if key in schema.get("required", ()) and (model not in (System, Fading) or key == "base"):
            given = "required"
        else:
            given = "" if is_block or default in (None, "", [], {}) else f"`{shown(default)}`"
        meaning = spec.get("description", f"See [{key}](#{key})." if model is Scenario else "")
        meaning = " ".join(meaning.split())  # a row of a table is one line
        lines.append(f"| `{key}` | {values(spec)} | {given} | {meaning} |")
    if model is System:
        lines += [
            "",
            "A key that would have no effect on its system is refused. One that a link file has no "
            "use for, such as `hold_s`, gets a note. The presets change:",
            "",
        ]
        for name, system in PRESETS.items():
            changes = system.model_dump(
                exclude_defaults=True, exclude={"name", "base", *system.idle_settings()}
            )
            lines.append(f"- `{name}`: `{shown(changes)}`")
    return "\n".join(lines) + "\n"


def reference() -> str:
    return "\n".join([INTRODUCTION, *(section(*each) for each in SECTIONS.items())])


def json_schema() -> str:
    """pydantic's schema, with the short forms that the validators accept."""
    models = {
        model.__name__: definition(model)
        for model in SECTIONS
        if model not in (LinkFile, PulseSource)
    }
    top = models.pop("Scenario")

    def also(spec: dict[str, Any], *others: dict[str, Any]) -> None:
        strict = {
            key: spec.pop(key)
            for key in list(spec)
            if key not in ("description", "default", "title")
        }
        spec["anyOf"] = [strict, *others]

    keys, text = top["properties"], {"type": "string"}
    keys["flights"]["items"] = {
        "anyOf": [{"$ref": f"#/$defs/{each.__name__}"} for each in flights.KINDS.values()]
    }
    also(keys["systems"]["items"], {"enum": list(PRESETS)})
    also(keys["region"], text)
    also(keys["navdata"], text)
    also(keys["terrain"], text)
    also(keys["radio"], {"enum": ["ldacs", "paper"]})
    also(keys["directions"], keys["directions"]["items"])
    entry = {"anyOf": [text, {"$ref": "#/$defs/GroundStation"}]}
    also(models["Ground"]["properties"]["stations"], text, {"type": "array", "items": entry})
    also(models["Ground"]["properties"]["exclude_mhz"], {"type": "number"})
    also(models["Dme"]["properties"]["exclude"]["items"], text)
    system = models["System"]["properties"]
    also(system["blanking"], {"type": "boolean"})
    also(system["fading"], {"enum": list(PROFILE_SETS)})
    for phase in ("en_route", "terminal", "airport"):
        also(system[phase], {"enum": list(MEASURED)})
    for name, key in (
        ("RoutePlan", "cruise_ft"),
        ("FleetPlan", "cruise_ft"),
        ("SchedulePlan", "cruise_ft"),
        ("Region", "altitude_ft"),
    ):
        also(models[name]["properties"][key], text | {"pattern": "^[Ff][Ll] ?[0-9]{1,3}$"})
    for name, key in (
        ("FleetPlan", "aircraft"),
        ("SchedulePlan", "airports"),
        ("TrackPlan", "select"),
        ("Dme", "exclude"),
        ("RoutePlan", "route"),
    ):
        also(models[name]["properties"][key], text)
    models["System"]["required"], models["Fading"]["required"] = ["base"], []
    whole = {"$schema": "https://json-schema.org/draft/2020-12/schema", **top, "$defs": models}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


def commands() -> str:
    lines = [
        "# Commands",
        "",
        "This page is generated from the commands by `make reference`.",
    ]
    parsers = typer.main.get_command(app).commands
    for job, listed in JOBS.items():
        lines += ["", f"## {job}"]
        for command in listed:
            lines += ["", f"### `skygap {command.name}`", "", inspect.getdoc(command.function)]
            lines += ["", f"    {command.example}"]
            if rows := [parameter_row(each) for each in parsers[command.name].params]:
                lines += ["", "| Takes | Meaning |", "|---|---|", *rows]
    return "\n".join(lines) + "\n"


def parameter_row(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        written = (parameter.metavar or parameter.name).upper()
    else:
        written = " ".join(
            filter(None, [", ".join(parameter.opts + parameter.secondary_opts), parameter.metavar])
        )
    cells = (each.replace("|", r"\|") for each in (f"`{written}`", parameter.help or ""))
    return f"| {' | '.join(cells)} |"


def citation() -> str:
    """CITATION.cff with the version of setup.cfg, which is its one home."""
    config = configparser.ConfigParser()
    config.read(HERE.parent / "setup.cfg")
    text = (HERE.parent / "CITATION.cff").read_text(encoding="utf-8")
    return re.sub(r"(?m)^version: .*", f"version: {config['metadata']['version']}", text)


if __name__ == "__main__":
    (HERE.parent / "CITATION.cff").write_text(citation(), encoding="utf-8")
    (HERE / "commands.md").write_text(commands(), encoding="utf-8")
    (HERE / "scenario.md").write_text(reference(), encoding="utf-8")
    (HERE / "scenario.schema.json").write_text(json_schema(), encoding="utf-8")
