"""Every command, by the user's job and with an example. The help and docs/commands.md follow it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from typer.core import TyperGroup

from . import explain, files, link, paper, planning, results, scenario, sweep, trace, verify


class Command(NamedTuple):
    name: str
    function: Callable[..., None]
    arguments: str  # of the example

    @property
    def example(self) -> str:
        return f"skygap {self.name} {self.arguments}".strip()

    @property
    def summary(self) -> str:
        """The first line of its docstring."""
        return (self.function.__doc__ or "").partition("\n")[0]


JOBS = {
    "Fly": (
        Command("run", scenario.run, "LFPG LSZH -o paris-zurich"),
        Command("new", scenario.new, "study"),
        Command("check", scenario.check, "study.yaml"),
        Command("list", scenario.list_bundled, ""),
    ),
    "Look into a run": (
        Command("report", results.report, "paris-zurich --xlsx"),
        Command("explain", explain.explain, "paris-zurich --at 20min"),
        Command("verify", verify.verify, "paris-zurich --rows 12"),
        Command("compare", results.compare, "paris-zurich runs/study"),
        Command(
            "trace", trace.trace, "paris-zurich --system ldacs --direction forward -o link.txt"
        ),
    ),
    "Plan a network": (
        Command("plan", planning.plan, "study.yaml -o planned.yaml"),
        Command("coverage", planning.coverage, "planned.yaml --level 200"),
        Command("resilience", planning.resilience, "planned.yaml -o lost"),
    ),
    "Vary the settings": (
        Command("sweep", sweep.sweep, "ten-routes"),
        Command("sensitivity", sweep.sensitivity, "fair-rivals --samples 32"),
    ),
    "Study one link": (
        Command("link", link.link, "three-tacans --waveform"),
        Command("curve", link.curve, "three-tacans --snr 5:12:0.5"),
        Command("paper", paper.paper, "--quick"),
    ),
    "Look into a file": (
        Command("track", files.track, "flights.csv"),
        Command("stations", files.stations, "earth_nav.dat"),
    ),
}


class ByJob(TyperGroup):
    """Lists the commands under their jobs, each with its whole first line."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(each.name) for commands in JOBS.values() for each in commands)
        for job, commands in JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(each.name.ljust(width), each.summary) for each in commands])
