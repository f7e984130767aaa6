"""A row for each fleet or country, and a column for each year. FishStatJ's export is one such."""

import re
from collections.abc import Sequence

import attrs
import numpy as np

from fishstock.model import InputError
from fishstock.readers.cells.sheet import MAX_CELLS
from fishstock.readers.spelling.cell import Cell, spans
from fishstock.readers.spelling.words import NAMES, TIMES, says_mean, says_summary, says_total, squeezed
from fishstock.readers.tables.body import begins_like_a_note, note_skipped
from fishstock.readers.tables.table import Column, Mask, Table
from fishstock.readers.tables.times import Dated, period_columns, times_of_headings

_FLAGGED = re.compile(r"(\d[\d.,' ]{0,30}?) ?[A-Z]|(0) 0")


def has_years_across(table: Table) -> bool:
    return len(period_columns(table)) > 1


def read_years_across(table: Table, years: tuple[int, int] | None) -> Dated:
    """Return the table with a row for each of its cells, whose value is in the last column."""
    is_fishstatj = any(map(_is_flag, table.columns)) or table.find("asfisspeciesname") is not None
    table.reading.layout = table.reading.layout or ("FishStatJ export" if is_fishstatj else "years across")
    table = _rows_of_data(table, drop_totals=is_fishstatj)
    across = period_columns(table)
    times = times_of_headings(table, across)
    labels = _labels(table, across)
    if len(table) * len(across) * (len(labels) + 1) > 4 * MAX_CELLS:
        raise table.fault("it has too many rows to add up. Keep those that you need, with `where`.")
    if is_fishstatj:
        first, last = years or (0, 9999)
        assessed = zip(across, times.years.tolist(), strict=True)
        _warn_of_unreported(table, {year: column for column, year in assessed if first <= year <= last})
        across = [column.map(_without_flag) for column in across]
    rows = np.tile(np.arange(len(table)), len(across))
    value = attrs.evolve(Column.joined("value", across), position=len(labels))
    columns = [attrs.evolve(label.take(rows), position=at) for at, label in enumerate(labels)]
    times = times.take(np.repeat(np.arange(len(across)), len(table)))
    return Dated(attrs.evolve(table, columns=[*columns, value], rows=table.rows[rows], years=times.years), times, -1)


def _is_flag(column: Column) -> bool:
    return re.fullmatch(r"s\d{0,4}|symbols?", squeezed(column.heading)) is not None


def _without_flag(cell: Cell) -> Cell:
    found = _FLAGGED.fullmatch(cell) if isinstance(cell, str) else None
    return found[1] or found[2] if found else cell


def _rows_of_data(table: Table, *, drop_totals: bool) -> Table:
    across = period_columns(table)
    numbers = np.sum([column.map(_without_flag).numeric for column in across], axis=0)
    notes = numbers == 0
    for row in np.flatnonzero((numbers > 0) & (numbers < min(3, len(across)))).tolist():
        notes[row] = begins_like_a_note(table, row)
    first = table.columns[0]
    summaries = ~notes & first.test(says_total if drop_totals else says_mean)
    if (notes | summaries).all():
        raise table.fault("no row has numbers under the years. Check the table, and `where`.")
    note_skipped(table, np.flatnonzero(notes).tolist(), "a note, or has no value")
    note_skipped(table, np.flatnonzero(summaries).tolist(), "a total or a summary")
    return table.take(~notes & ~summaries)


def _labels(table: Table, across: Sequence[Column]) -> list[Column]:
    labels = []
    for column in table.columns:
        if column in across or _is_flag(column) or column.missing.all() or column.role == "total":
            continue
        if column.position < across[0].position or column.role in NAMES | TIMES or not column.holds_numbers:
            labels.append(attrs.evolve(column, is_label=True))
        elif not says_summary(column.heading) and column.role != "other":
            raise not_a_year(table, column)
    return labels


def not_a_year(table: Table, column: Column) -> InputError:
    problem = "this heading is not a year or a date, as the others are. Correct it, or delete the column."
    return table.fault(problem, column=column)


def _warn_of_unreported(table: Table, by_year: dict[int, Column]) -> None:
    flags = {column.position: column for column in table.columns if _is_flag(column)}
    found: dict[int, Mask] = {
        year: flags.get(column.position + 1, column).test(lambda cell: cell in ("...", "…"))
        for year, column in by_year.items()
    }
    if years := [year for year, rows in found.items() if rows.any()]:
        count = int(np.any(list(found.values()), axis=0).sum())
        table.warn(
            f"{count} of the {len(table)} rows are flagged '...' (not reported) in some of the years {spans(years)}. "
            "Their values were counted as they stand, mostly as 0, so the catch of those years may be too low."
        )
