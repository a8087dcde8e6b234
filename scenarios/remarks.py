"""Notes that many flights may draw, each said once with the names that it concerns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

_MOST_NAMED = 8


@dataclass
class Remarks:
    _names: dict[str, set[str]] = field(default_factory=dict)

    def add(self, text: str, name: str) -> None:
        """`text` has {} where the names go."""
        self._names.setdefault(text, set()).add(name)

    def notes(self) -> list[str]:
        return [text.format(some_of(sorted(names))) for text, names in sorted(self._names.items())]


def some_of(names: Iterable[str]) -> str:
    """The first few, and how many more there are.

    >>> some_of("ABCDEFGHIJ")
    'A, B, C, D, E, F, G, H and 2 more'
    """
    listed = list(names)
    more = len(listed) - _MOST_NAMED
    return ", ".join(listed[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def span(values: Iterable[float], unit: str, decimals: int = 0) -> str:
    """The range of `values` in words.

    >>> span([20, 1500.2], "m"), span([48.31], "° N", 1)
    ('20 to 1,500 m', '48.3° N')
    """
    listed = list(values)
    ends = (f"{round(each, decimals) + 0:,.{decimals}f}" for each in (min(listed), max(listed)))
    return " to ".join(dict.fromkeys(ends)) + ("" if unit.startswith("°") else " ") + unit
