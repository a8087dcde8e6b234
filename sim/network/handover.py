"""Handover: which cell an aircraft uses, from what it hears of those around it."""

import math
from collections.abc import Mapping

from ...scenarios.settings.ground import Ground
from ...scenarios.settings.network import Cells
from ..positions import NO_CELL
from .scanning import OFF, Candidate, Scan

Candidates = Mapping[int, Candidate]  # by cell


class Handover:
    """One aircraft's choice of cell, which all systems share.

    The better cell is that whose control more systems can read, and then that of the higher
    quality. With as many systems, it must lead by the hysteresis for the time to trigger.

    A break lasts `interruption_s` from when the last link ended. The cell that had that link is
    `home`, and the aircraft goes back to it with no break. So it does, at once, to a better cell
    that it was forced off, which is taken to remember it. Thus no further cell prolongs an outage.
    """

    def __init__(self, cells: Cells, ground: Ground, members: list[int]) -> None:
        """`members` counts the aircraft in each cell, and is shared by all."""
        self._cells = cells
        self._ground = ground
        self._members = members
        self.cell = NO_CELL
        self._home = NO_CELL
        self._last_heard = NO_CELL
        self._forced_off = NO_CELL
        self._seat = NO_CELL  # the cell whose `members` count it
        self.ready_s = 0.0  # when any break ends
        self._ended_s: float | None = None  # when the link to `home` ended
        self._heard = self._forced = False
        self._before: tuple[float, Candidates] = 0.0, {}
        self._leads_since_s: dict[int, float] = {}

    def update(self, time_s: float, scan: Scan) -> int | None:
        """Act on a scan. On a handover, gives the cell that it is from."""
        if self._heard and time_s >= self.ready_s:
            self._forced_off = NO_CELL if self._forced_off == self.cell else self._forced_off
            self._home = self.cell
            self._ended_s = None
            self._forced = False
            if self._forced_off == NO_CELL and scan.holds(self.cell):
                self._before, self._leads_since_s = (time_s, scan), {}
                return None
        open_cells = {
            cell: each
            for cell, each in scan.cells.items()
            if each.systems != OFF
            and (cell == self._seat or self._members[cell] < self._cells.max_aircraft)
        }
        target = self._choose(time_s, open_cells)
        self._before = (time_s, open_cells)
        heard = _is_heard(target, open_cells)
        left = None
        if heard and not (self._heard and target == self.cell):
            breaks = self._ended_s is not None and self._home not in (target, NO_CELL)
            self.ready_s = (self._ended_s or 0.0) + self._cells.interruption_s if breaks else 0.0
            if self.cell != NO_CELL and self._last_heard not in (target, NO_CELL):
                left = self._last_heard
            self._last_heard = target
        self.ready_s *= heard
        self._heard = heard
        self._leads_since_s = self._leads_since_s if target == self.cell else {}
        self.cell = target
        self._sit(target if heard else NO_CELL)
        return left

    def leave(self) -> None:
        """Give up any place, and the last scan, which keeps its whole block in memory."""
        self._sit(NO_CELL)
        self._before = 0.0, {}

    def _sit(self, cell: int) -> None:
        """Take a place in `cell` for the last. Only an aircraft that hears its cell has one."""
        for each, change in ((self._seat, -1), (cell, 1)):
            if each != NO_CELL:
                self._members[each] += change
        self._seat = cell

    def _choose(self, time_s: float, cells: Candidates) -> int:
        best = max(cells, key=cells.__getitem__, default=NO_CELL)
        if not _is_heard(self.cell, cells):
            self._ended_s = time_s if self._ended_s is None else self._ended_s
            self._forced, self._forced_off = True, self._home
        elif time_s >= self.ready_s and best == self._forced_off:
            return best
        elif time_s >= self.ready_s:
            target = (
                best
                if cells[best].systems > cells[self.cell].systems
                else self._triggered(time_s, cells)
            )
            if target != self.cell:
                self._forced_off = NO_CELL
                self._ended_s = time_s if self._cells.handover == "break-before-make" else None
            return target
        if self._forced and _is_heard(self._home, cells):
            return self._home
        stays = _is_heard(self.cell, cells) or (self.cell in cells and not _is_heard(best, cells))
        return self.cell if stays else best

    def _triggered(self, time_s: float, cells: Candidates) -> int:
        """The best cell that has led for long enough, or else the serving one."""
        before_s, before = self._before
        since_s = {}
        for cell, each in cells.items():
            lead_db = self._lead_db(cell, cells)
            if lead_db > 0 and each.systems == cells[self.cell].systems:
                # Its lead began between the two scans, where a straight line says.
                earlier_db = self._lead_db(cell, before)
                part = min(lead_db / (lead_db - min(earlier_db, 0)), 1)
                since_s[cell] = self._leads_since_s.get(cell, time_s - part * (time_s - before_s))
        self._leads_since_s = since_s
        due = [n for n in since_s if time_s - since_s[n] >= self._ground.time_to_trigger_s]
        return max(due, key=cells.__getitem__, default=self.cell)

    def _lead_db(self, cell: int, cells: Candidates) -> float:
        if cell not in cells or self.cell not in cells:
            return -math.inf
        return cells[cell].quality_db - cells[self.cell].quality_db - self._ground.hysteresis_db


def _is_heard(cell: int, cells: Candidates) -> bool:
    return cell in cells and cells[cell].systems > 0
