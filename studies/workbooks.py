"""A sheet of an xlsx workbook as comma-separated text, so that it meets the same checks as any other table."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..sampling.errors import InputError, suggestion

_LARGEST_UNPACKED = 2**30
_MOST_CELLS = 2 * 10**7


def sheet_text(data: bytes, name: str, sheet: str | None) -> str:
    """Each row is a line, so that messages give its number."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(part.file_size for part in archive.infolist()) > _LARGEST_UNPACKED:
                raise InputError(f"{name} unpacks to more than the limit of {_LARGEST_UNPACKED >> 20:,} MB.")
            rows = list(_rows(data, name, sheet))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{name} is no xlsx workbook that can be read ({error}). Save it again, or as CSV.") from None
    if (width := max(map(len, rows), default=0)) * len(rows) > _MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {_MOST_CELLS:,} cells.")
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
        row + [""] * (width - len(row)) if row else [] for row in rows
    )
    return text.getvalue()


def _rows(data: bytes, name: str, sheet: str | None) -> Iterator[list[str]]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=one) for one in (True, False)
    )
    for one in (*values.worksheets, *formulas.worksheets):
        one.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    filled = [one.title for one in formulas.worksheets if any(cell is not None for row in one.values for cell in row)]
    if sheet is None and len(filled) > 1:
        raise InputError(f'{name} has several sheets: {", ".join(filled)}. Name one, as in "{name}#{filled[0]}".')
    if sheet is not None and sheet not in filled:
        raise InputError(f"{name} has no sheet '{sheet}' with anything in it. {suggestion(sheet, filled)}")
    for title in [sheet] if sheet else filled:
        cells = 0
        for row, written in zip(values[title].rows, formulas[title].rows, strict=True):
            if (cells := cells + len(row) + 1) > _MOST_CELLS:
                raise InputError(f"{name} has more than the limit of {_MOST_CELLS:,} cells.")
            for cell, own in zip(row, written, strict=True):
                if own.data_type == "f" and cell.value is None and cell.data_type not in ("s", "str"):
                    raise InputError(
                        f"{name}, cell {own.coordinate}: its formula has no value. Open the workbook and save it."
                    )
            yield list(itertools.dropwhile(lambda text: not text, map(_text, row[::-1])))[::-1]


def _text(cell: Any) -> str:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else " ".join(str(cell.value).split())
    if "%" in cell.number_format.replace('"%"', "").replace("\\%", ""):  # as it is shown, for a column of percentages
        return f"{Decimal(repr(cell.value)).scaleb(2):f}%"
    return repr(cell.value).removesuffix(".0")
