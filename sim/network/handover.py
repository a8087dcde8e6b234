"""Handover and admission: which cell an aircraft uses, of those that work and have room."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..world import World

NO_CELL = -1


class Admission:
    """Admits aircraft to cells."""

    def __init__(self, world: "World") -> None:
        self._capacity, self._hysteresis = world.settings.cells.max_aircraft, world.hysteresis
        self._members = [0] * len(world.cell_names)
        self._faults = [0] * len(world.cell_names)

    def is_open(self, cell: int) -> bool:
        return not self._faults[cell]

    def choose(self, cells: list[int], signals_w: list[float], serving: int) -> tuple[int, bool]:
        """The cell to use now, and whether `serving` was lost.

        An aircraft stays until another cell with room is stronger by the hysteresis.
        """
        best, best_w, serving_w = NO_CELL, 0.0, 0.0
        for cell, signal_w in zip(cells, signals_w, strict=True):
            if cell == serving:
                serving_w = signal_w * self.is_open(cell)
            elif signal_w > best_w and self.is_open(cell) and self._members[cell] < self._capacity:
                best, best_w = cell, signal_w
        stays = serving_w > 0 and best_w <= self._hysteresis * serving_w
        return serving if stays else best, serving_w == 0

    def move(self, old: int, new: int) -> None:
        for cell, change in ((old, -1), (new, 1)):
            if cell != NO_CELL:
                self._members[cell] += change

    def fault(self, cell: int, change: int) -> None:
        self._faults[cell] += change
