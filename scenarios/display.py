"""How our objects show themselves at a prompt and in a notebook."""

import html
from collections.abc import Sequence

import pandas as pd

_MOST_ROWS = 24


class Shown:
    """A headline, a short table and any notes, as text and as HTML. Names stay text in both."""

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        headline, table, notes = self._shown()
        text = table.to_string(index=False, max_rows=_MOST_ROWS, float_format=_number, na_rep="")
        return "\n".join([headline, *[text] * (not table.empty), *notes])

    def _repr_html_(self) -> str:
        headline, table, notes = self._shown()
        rows = table.to_html(
            index=False, max_rows=_MOST_ROWS, float_format=_number, na_rep="", border=0
        )
        small = (f"<p><small>{html.escape(note)}</small></p>" for note in notes)
        return f"<p><b>{html.escape(headline)}</b></p>{rows * (not table.empty)}{''.join(small)}"


def _number(value: float) -> str:
    """Four digits, or all those before the point.

    >>> _number(1373333.3), _number(0.99999), _number(1.234e-5), _number(16.25)
    ('1,373,333', '0.99999', '1.234e-05', '16.25')
    """
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.8g}" if 0.9995 <= value < 1 else f"{value:.4g}"
