"""Tables and progress. Results go to standard output, all else to standard error."""

import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

FIRST_LINE_S, _LONGEST_SILENCE_S = 20.0, 600.0

_WIDTH = 80
_GAP = "  "
_WIDEST_KEYS = 0.6  # of the width; longer names get lines of their own


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _width() -> int:
    return min(shutil.get_terminal_size().columns, _WIDTH)


def say(text: str = "") -> None:
    """Print a paragraph of results."""
    print(textwrap.fill(printable(text), _width(), break_long_words=False, break_on_hyphens=False))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show_table(
    headings: Iterable[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Print a table whose first `text_columns` are text and whose others are numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for n, heading in enumerate(headings):
        justify = "left" if n < text_columns else "right"
        table.add_column(Text(printable(heading)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 120).print(table)


def show_frame(table: "pd.DataFrame", titles: Sequence[str] | None = None) -> None:
    """Print a table of text within the width, with no cell cut or folded.

    Its leading columns of words name the rows. Columns that do not fit follow as another table.
    Rows with the same one of `titles` stand together under it.
    """
    from rich.cells import cell_len

    columns = [[printable(each) for each in (name, *table[name])] for name in table]
    is_number = [table[name].str.match(r"[-+<]?\d[\d,.e+-]*( %| m?s)?$").any() for name in table]
    keys = 1 + [*is_number[1:], True].index(True)
    widths = [max(map(cell_len, (*heading.split(), *cells))) for heading, *cells in columns]
    while keys and sum(widths[:keys]) > _WIDEST_KEYS * _width():
        names, keys = columns.pop(0)[1:], keys - 1
        titles = [f"{x}; {y}" for x, y in zip(titles, names, strict=True)] if titles else names
        del widths[0]

    room, parts = _width() - len(_GAP) * bool(titles), [list(range(keys))]
    for n in range(keys, len(columns)):
        if (
            len(parts[-1]) > keys
            and sum(widths[k] + len(_GAP) for k in parts[-1]) + widths[n] > room
        ):
            parts.append(list(range(keys)))
        parts[-1].append(n)
    for part in parts:
        print()
        _print_columns([columns[n] for n in part], [widths[n] for n in part], keys, titles)


def _print_columns(
    columns: list[list[str]], widths: list[int], keys: int, titles: Sequence[str] | None
) -> None:
    """Each column begins with its heading, which takes as few lines as the width allows."""
    from rich.cells import cell_len

    indent = _GAP * bool(titles)
    spare = _width() - len(indent) - sum(widths) - len(_GAP) * (len(widths) - 1)
    for lines in (2, 1):
        for n, (heading, *_) in enumerate(columns):
            while spare > 0 and len(textwrap.wrap(heading, widths[n])) > lines:
                widths[n], spare = widths[n] + 1, spare - 1

    def show(cells: Iterable[str]) -> None:
        padded = (
            cell + " " * (width - cell_len(cell))
            if n < keys
            else " " * (width - cell_len(cell)) + cell
            for n, (cell, width) in enumerate(zip(cells, widths, strict=True))
        )
        print(indent + _GAP.join(padded).rstrip())

    headings = [textwrap.wrap(each[0], width) for each, width in zip(columns, widths, strict=True)]
    height = max(map(len, headings))
    for line in zip(*([""] * (height - len(each)) + each for each in headings), strict=True):
        show(line)
    print("─" * (len(indent) + sum(widths) + len(_GAP) * (len(widths) - 1)))
    groups: dict[str, list[tuple[str, ...]]] = {}
    for n, row in enumerate(list(zip(*columns, strict=True))[1:]):
        groups.setdefault(titles[n] if titles else "", []).append(row)
    for title, rows in groups.items():
        if title:
            say(title)
        for row in rows:
            show(row)


class _ProgressLines:
    """For a log: a line with the time left, once work proves long, and then ever more seldom."""

    def __init__(self, description: str) -> None:
        self._description = description
        self._start_s = time.monotonic()
        self._next_s = FIRST_LINE_S

    def __call__(self, done: int, total: int) -> None:
        elapsed_s = time.monotonic() - self._start_s
        if elapsed_s < self._next_s or not 0 < done < total:
            return
        self._next_s = elapsed_s + min(elapsed_s, _LONGEST_SILENCE_S)
        left = timedelta(seconds=round(min(elapsed_s * (total - done) / done, 1e12)))
        warn(f"{self._description}: {done / total:.1%} done, about {left} left.")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A function that takes the work done and its total. Off a terminal, it says little."""
    if not sys.stderr.isatty():
        yield _ProgressLines(description)
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
