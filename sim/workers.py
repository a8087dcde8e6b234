"""Where the pure parts of a run are worked out: in this process, or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

from .world import World

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Workers:
    """This process alone. A task's answer depends on nothing but the world and the task."""

    ahead = 0  # how many tasks of one kind may be out before an answer is waited for

    def __init__(self, world: World) -> None:
        self.world = world

    def submit(self, work: Callable[[World, Task], Answer], task: Task) -> Callable[[], Answer]:
        """Hand out `task`. What this gives waits for the answer."""
        return partial(work, self.world, task)

    def in_order(
        self, work: Callable[[World, Task], Answer], tasks: Iterable[Task]
    ) -> Iterator[Answer]:
        """The answer to each of `tasks`."""
        out: deque[Callable[[], Answer]] = deque()
        for task in tasks:
            out.append(self.submit(work, task))
            if len(out) > self.ahead:
                yield out.popleft()()
        while out:
            yield out.popleft()()
