"""The account that every reader of a table gives of the columns that it did not use."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile

from ..errors import InputError
from ..remarks import some_of
from .columns import Column, Table

# A short word with one letter changed is mostly another word, so each slip has its least length.
_LEAST_SWAPPED, _LEAST_DROPPED, _LEAST_CHANGED = 4, 6, 8

is_stored = ContextVar("is_stored", default=False)


@contextmanager
def as_stored() -> Iterator[None]:
    """The files of a stored run were flown as they are, so a misspelt heading is only named."""
    token = is_stored.set(True)
    try:
        yield
    finally:
        is_stored.reset(token)


def account_for(
    table: Table, used: Iterable[Column | None], notes: list[str], lacking: Iterable[str] = ()
) -> None:
    """Name the columns other than those `used`. Refuse one that misspells a `lacking` heading."""
    taken = [each.heading for each in used if each]
    taken += [each.heading for each in table.columns if each.cells.null_count == len(each.cells)]
    unused = [each for each in table.headings if each.key and each not in taken]
    wanted = list(lacking)
    slips = {
        heading.text: meant
        for heading in unused
        for meant in wanted[::-1]
        if _is_slip(heading.key, meant)
    }
    if slips and not is_stored.get():
        pairs = ", and ".join(f"{text} of {meant!r}" for text, meant in slips.items())
        raise InputError(
            f"A heading looks like a misspelling: {pairs}. Correct it, or else remove the column.",
            table.columns[0].place(0).rpartition(":")[0] or table.columns[0].place(0),
        )
    if unused:
        notes.append(f"Not used: the column(s) {some_of(each.text[:30] for each in unused)}.")


def _is_slip(typed: str, meant: str) -> bool:
    """Whether `typed` is `meant` with one slip of the fingers, after its first letter.

    >>> [_is_slip(*each) for each in (("mats", "mast"), ("foward", "forward"), ("mass", "mast"))]
    [True, True, False]
    """
    same = len(list(takewhile(bool, map(str.__eq__, typed, meant))))
    rest, wanted = typed[same:], meant[same:]
    if same == 0 or not wanted:  # more letters at the end, as in velocity_x, say something else
        return False
    return (
        (len(meant) >= _LEAST_SWAPPED and len(wanted) > 1 and rest == wanted[1::-1] + wanted[2:])
        or (len(meant) >= _LEAST_DROPPED and bool(rest) and wanted in (rest[1:], wanted[0] + rest))
        or (len(meant) >= _LEAST_CHANGED and bool(rest) and rest[1:] == wanted[1:])
    )
