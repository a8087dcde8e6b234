"""The error for bad input."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that a user gave cannot be used. The message has the place, cause and cure."""

    def __init__(self, message: str, place: str | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A question that names the closest of `choices`, or `otherwise` where none is close.

    >>> did_you_mean("cruise_feet", ["cruise_ft", "speed_kt"])
    'Did you mean cruise_ft?'
    """
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = [each for each in by_lower_case if each.startswith(word.lower() + "_")]
    close = close[:1] or difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.65)
    return f"Did you mean {by_lower_case[close[0]]}?" if close else otherwise
