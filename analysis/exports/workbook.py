"""A run's tables as an Excel workbook, the routes first."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from ..caveats import caveats
from ..comparison import answers
from ..report.downloads import tables_of
from ..report.subject import Subject
from .text import fit_for_xml

_MOST_ROWS = 2**20 - 1  # under a sheet's headings
_WIDEST = 60  # characters
_FORMATS = {  # by the end of a column's name
    "_bps": "#,##0",
    "_share": "0.0%",
    "lead": "0.0%",
    "availability": "0.000%",
    "_ber": "0.0E+00",
    "_per": "0.0E+00",
    "_uncoded": "0.0E+00",
    "_dbm": "0.0",
}


def write_workbook(subject: Subject, path: Path) -> None:
    import openpyxl  # slow to import

    result, book = subject.result, openpyxl.Workbook(write_only=True)
    tables = tables_of(subject) | {"flights": result.summary}
    notes = [*answers(result).values(), *result.scenario.notes, *caveats(result)]
    notes += [
        f"The sheet {name} has the first {_MOST_ROWS:,} of {len(table):,} rows."
        for name, table in tables.items()
        if len(table) > _MOST_ROWS
    ]
    for name, table in (tables | {"notes": pd.DataFrame({"note": notes})}).items():
        _fill(book.create_sheet(name), table.head(_MOST_ROWS))
    book.save(path)


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, number_format: str | None) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else "infinite"
        made = WriteOnlyCell(sheet, fit_for_xml(value) if isinstance(value, str) else value)
        if isinstance(value, str):  # never a formula or an error, even after it is edited
            made.data_type, made.quotePrefix = "s", not value[:1].isalpha()
        elif number_format:
            made.number_format = number_format
        return made

    for n, name in enumerate(table, 1):
        longest = table[name].head(1000).map(lambda x: len(x) if isinstance(x, str) else 10).max()
        width = max(len(name) + 4, 0 if table.empty else longest + 2)
        sheet.column_dimensions[get_column_letter(n)].width = min(width, _WIDEST)
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    headings = [cell(name, None) for name in table]
    for each in headings:
        each.font = Font(bold=True)
    sheet.append(headings)
    formats = [
        next((x for end, x in _FORMATS.items() if name.endswith(end)), None) for name in table
    ]
    for row in table.itertuples(index=False):
        sheet.append([cell(*each) for each in zip(row, formats, strict=True)])
