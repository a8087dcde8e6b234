"""How much work a scenario asks for, judged while its flights are still being worked out."""

from dataclasses import dataclass

from ..documents.document import Document
from ..settings.scenario import Scenario

MAX_LOG_ROWS = 2_000_000_000
MAX_MESSAGES = 100_000_000
_MANY_MESSAGES = 2_000_000  # about a minute's work


@dataclass
class Workload:
    """The time that the flights spend in the air, so far. A stored run is not `limited`."""

    settings: Scenario
    document: Document
    limited: bool = True
    airborne_s: float = 0.0

    def add(self, airborne_s: float) -> None:
        """Count more flying, and refuse the scenario as soon as it is too much."""
        self.airborne_s += airborne_s
        settings = self.settings
        rows = self.airborne_s / settings.step_s * len(settings.systems) * len(settings.directions)
        if self.limited and rows > MAX_LOG_ROWS:
            raise self.document.error(
                ("step_s",), f"would log {rows:,.0f} rows or more, over {MAX_LOG_ROWS:,}. Raise it."
            )
        if self.limited and self._messages > MAX_MESSAGES:
            raise self.document.error(
                ("traffic", self._busiest, "interval_s"),
                f"would make {self._messages:,.0f} messages or more, over {MAX_MESSAGES:,}. "
                "Send larger messages less often.",
            )

    def notes(self) -> list[str]:
        if self._messages < _MANY_MESSAGES:
            return []
        return [
            f"The traffic makes {self._messages:,.0f} messages, and each is simulated: expect a "
            f"long run. Raise traffic[{self._busiest}].interval_s to shorten it."
        ]

    @property
    def _messages(self) -> float:
        per_s = sum(1 / each.interval_s for each in self.settings.traffic)
        return self.airborne_s * per_s * len(self.settings.systems)

    @property
    def _busiest(self) -> int:
        intervals_s = [each.interval_s for each in self.settings.traffic]
        return intervals_s.index(min(intervals_s))
