"""`skygap trace`: a flight's link, for a network emulator."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .results import FlightOption, RunArgument
from .scenario import write_new
from .terminal import warn


class Format(StrEnum):
    MAHIMAHI = "mahimahi"
    NETEM = "netem"


def trace(
    folder: RunArgument,
    kind: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="The emulator's.")
    ] = Format.MAHIMAHI,
    flight: FlightOption = None,
    system: Annotated[str | None, typer.Option(metavar="NAME", help="The system.")] = None,
    direction: Annotated[
        str | None, typer.Option(metavar="WAY", help="forward or reverse; by default the first.")
    ] = None,
    shared: Annotated[
        bool, typer.Option("--shared", help="Only the aircraft's part of its cell.")
    ] = False,
    delay_ms: Annotated[
        float, typer.Option(min=0, max=1e5, metavar="MS", help="For netem, added to the delay.")
    ] = 0.0,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default standard output."),
    ] = None,
) -> None:
    """Write one link of a run as a mahimahi trace or as tc netem commands. It runs none of them."""
    from ..analysis import traces
    from ..sim import open_run

    if delay_ms and kind != Format.NETEM:
        raise typer.BadParameter("--delay-ms is for netem. With mahimahi, use mm-delay.")
    result = open_run(folder)
    if system is None and len(systems := result.scenario.settings.systems) > 1:
        warn(f"This is the link of {(system := systems[0].name)}. --system names another.")
    table = traces.trace(result, flight, system, direction, shared=shared)
    is_netem = kind == Format.NETEM
    lines = traces.netem_lines(table, delay_ms) if is_netem else traces.mahimahi_lines(table)
    text = "\n".join(lines) + "\n"
    if output:
        write_new(output, text)
        return
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:  # its reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
