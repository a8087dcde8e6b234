"""The figures for papers, by name."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ...sim import Result
from ..style import Figures, look
from . import charts, timeline
from .map import route_map
from .subject import Choice, Subject


def figures(
    result: Result,
    flight: str | None = None,
    *,
    size_in: float | tuple[float, float] | None = None,
    systems: Sequence[str] | None = None,
) -> dict[str, Figure]:
    """The report's figures by name. Those along one flight follow `flight`, or a route's worst.

    `size_in` is their width in inches, or their width and height. `systems` names those to show.
    Whatever matplotlib's rcParams set is honoured.
    """
    subject = Subject(result, flight)
    return draw(subject, Choice(subject, size_in, systems))


@look()
def draw(subject: Subject, choice: Choice) -> Figures:
    drawn = Figures(map=route_map(subject, choice))
    for direction in subject.settings.directions:
        drawn[f"flight-{direction}"] = timeline.along_flight(subject, choice, direction)
    if subject.replay.possible:
        drawn["waterfalls"] = timeline.waterfalls(subject, choice)
    if subject.causes.steps["system"].isin(choice.lines).any():
        drawn["causes"] = charts.causes(subject, choice)
    if subject.is_fleet:
        drawn["distributions"] = charts.distributions(subject, choice)
        drawn["cell-load"] = charts.cell_load(subject, choice)
    return drawn
