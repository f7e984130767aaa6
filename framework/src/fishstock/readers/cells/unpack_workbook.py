"""A script that writes a workbook's sheets to a folder, as lines of JSON. It imports nothing of fishstock.

It runs as a process of its own, because calamine holds a whole sheet in memory and ends the process when a damaged
file asks for more than there is.

    python unpack_workbook.py WORKBOOK FOLDER [SHEET]
"""

import datetime
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import python_calamine as calamine


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat()[:10] if isinstance(value, datetime.date) else str(value)


def _rows(sheet: calamine.CalamineSheet) -> Iterator[tuple[int, list[str | float]]]:
    if sheet.start is None:
        return
    merged_down = {
        top: [(column, bottom) for (start, column), (bottom, _) in ranges if start == top < bottom]
        for ranges in [sheet.merged_cell_ranges or []]
        for top in {start for (start, _), _ in ranges}
    }
    carried: dict[int, tuple[int, str | float]] = {}
    for row, values in enumerate(sheet.iter_rows()):
        cells: list[str | float] = [""] * (sheet.end[1] + 1 - len(values) if sheet.end else 0)
        cells += map(_cell, values)
        has_number = any(isinstance(cell, float) for cell in cells)
        for column, (bottom, label) in carried.items():
            if row <= bottom and has_number:
                cells[column] = label
        for column, bottom in merged_down.get(row, ()):
            if column < len(cells) and has_number and _is_label(cells[column]):
                carried[column] = bottom, cells[column]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield row + 1, cells


def _is_label(cell: str | float) -> bool:
    """Whether a cell that is merged over several rows of data belongs to each. An amount would be counted twice."""
    return isinstance(cell, str) or (cell.is_integer() and 1800 <= cell < 2200)


def main(path: str, folder: str, wanted: str | None = None) -> None:
    with Path(path).open("rb") as file:  # Opened by content, since the name's ending may be wrong.
        workbook = calamine.CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    for position, sheet in enumerate(sheets):
        if wanted is None or sheet.name.strip().casefold() == wanted.strip().casefold():
            with Path(folder, f"{position}.jsonl").open("w", encoding="ascii") as out:
                out.writelines(json.dumps(row) + "\n" for row in _rows(workbook.get_sheet_by_name(sheet.name)))
    names = [(sheet.name, sheet.visible != calamine.SheetVisibleEnum.Visible) for sheet in sheets]
    Path(folder, "sheets.json").write_text(json.dumps(names), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
