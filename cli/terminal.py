"""Tables and progress. Results go to standard output, all else to standard error."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(text: str = "") -> None:
    """Print a paragraph of results."""
    width = min(shutil.get_terminal_size().columns, 100)
    print(textwrap.fill(printable(text), width, break_long_words=False, break_on_hyphens=False))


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


def show_frame(table: "pd.DataFrame") -> None:
    """Print a blank line and a table of text. Columns are numbers from the first that looks so."""
    is_number = [table[name].str.match(r"[-+<]?\d[\d,.e+-]*( %)?$").any() for name in table][1:]
    say()
    show_table(table.columns, table.to_numpy(), 1 + [*is_number, True].index(True))


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """A function that takes the work done and its total. It draws only on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
