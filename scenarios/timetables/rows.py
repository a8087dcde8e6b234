"""What is read of a timetable, in any format."""

from dataclasses import dataclass, field

from ..places.place import Place
from ..remarks import some_of


@dataclass(frozen=True)
class Row:
    place: str  # in the file, for messages
    origin: Place
    destination: Place
    name: str = ""
    types: tuple[str, ...] = ()  # as written; the first that is known is flown
    leaves_s: float = 0.0  # Unix time if the timetable is dated, and else from midnight
    has_clock: bool = False


@dataclass
class Timetable:
    rows: list[Row] = field(default_factory=list)
    dated: bool = False
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)  # the rows, by the reason

    def leave_out(self, place: str, reason: str, what: str) -> None:
        line = place.rpartition(":")[2]
        where = f"line {line}" if line.isdecimal() else place.rpartition(", ")[2]
        self.left_out.setdefault(reason, []).append(f"{where} ({what})" if what else where)

    def account(self) -> list[str]:
        """A note for each reason for which rows are left out."""
        return [
            f"Left out {len(rows):,} row(s): {reason}. See {some_of(rows)}."
            for reason, rows in self.left_out.items()
        ]
