"""Text in CSV files that a spreadsheet will not run as a formula."""

import re

import pandas as pd

# A leading apostrophe is itself escaped, so that escaping can be undone.
_RISKY = r"^(\s*[=+\-@＝＋－＠]|[\t\r'])"


def escape_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with an apostrophe before each text that would start a formula. Numbers are kept.

    >>> escape_formulas(pd.DataFrame({"flight": ["=1+1", "A"], "dbm": [-90, -80]})).values.tolist()
    [["'=1+1", -90], ['A', -80]]
    """
    return _replace(table, _RISKY, r"'\1")


def unescape_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """The inverse of `escape_formulas`, for a table read back from our own CSV."""
    return _replace(table, "^'", "")


def _replace(table: pd.DataFrame, pattern: str, replacement: str) -> pd.DataFrame:
    table = table.copy()
    for name in table.select_dtypes(["object", "string", "category"]):
        texts = [each for each in table[name].dropna().unique() if isinstance(each, str)]
        changes = {old: new for old in texts if (new := re.sub(pattern, replacement, old)) != old}
        if changes:
            table[name] = table[name].astype(object).replace(changes)
    return table
