"""What catch and indices share: bring any table of values by year to rows that each have a year."""

from collections.abc import Sequence

import numpy as np

from fishstock.readers.layouts.blocks import block_starts, stacked
from fishstock.readers.layouts.labels import is_label, one_measure, one_species
from fishstock.readers.layouts.years_across import has_years_across, read_years_across
from fishstock.readers.tables.amounts import remember_marks
from fishstock.readers.tables.table import Column, Table
from fishstock.readers.tables.times import Dated, dated

Years = tuple[int, int] | None


def as_list(column: str | Sequence[str] | None) -> list[str]:
    return [column] if isinstance(column, str) else list(column or ())


def by_year(table: Table, year_column: str | None, wanted: Sequence[str], years: Years) -> Dated:
    """Return the rows of one species and one measure, each with its period."""
    if has_years_across(table):
        if wanted:
            raise table.fault("its years run across, so it has no `column` to name. Choose rows with `where`.")
        rows = read_years_across(table, years)
    else:
        rows = dated(stacked(table, wanted) if block_starts(table) else table, year_column)
    one_species(rows.table)
    one_measure(rows.table)
    return rows


def cut(rows: Dated, years: Years) -> Dated:
    """Return the rows within `years`."""
    if years is None:
        return rows
    inside = (rows.times.years >= years[0]) & (rows.times.years <= years[1])
    if not inside.all():
        remember_marks(rows.table.take(~inside))
        rows.table.note(f"Left out the years outside {years[0]}-{years[1]}, as `years` asks.")
    return rows.take(inside)


def value_columns(rows: Dated) -> list[Column]:
    return [column for column in rows.others if not is_label(column)]


def named_columns(rows: Dated, wanted: Sequence[str], key: str = "column") -> list[Column]:
    columns = list(dict.fromkeys(rows.table.named(name, key) for name in wanted))
    if any(column.position == rows.key for column in columns):
        raise rows.table.fault(f"`{key}` names the column of years. Name the column of values.")
    return columns


def label_columns(rows: Dated, values: Sequence[Column]) -> list[Column]:
    """Return the columns that may tell rows of one year apart: names, and whole numbers that recur like codes."""
    return [
        column
        for column in rows.others
        if column not in values and (is_label(column) or (column.role == "unknown" and _are_codes(column, rows)))
    ]


def _are_codes(column: Column, rows: Dated) -> bool:
    whole = bool((column.readings[:, 0] % 1 == 0).all())
    return whole and len(column.cells) <= len(rows.table) / 2 and np.unique(rows.times.years).size < len(rows.table)
