"""A table of catches to a `CatchSeries`."""

from collections.abc import Sequence

import numpy as np

from fishstock.model import CatchSeries, FloatArray, IntArray
from fishstock.model.stock_file import CatchKeys
from fishstock.readers.layouts import labels as rows_of
from fishstock.readers.layouts.catch_columns import Chosen, catch_columns, summed
from fishstock.readers.layouts.plugin import rewritten
from fishstock.readers.layouts.series import as_list, by_year, cut, label_columns, named_columns
from fishstock.readers.layouts.totals import parts_only
from fishstock.readers.spelling.cell import spans
from fishstock.readers.spelling.units import LENGTH_UNITS, unit_in
from fishstock.readers.spelling.words import core
from fishstock.readers.tables.table import Column, Mask, Table, names
from fishstock.readers.tables.times import Dated

_WEAK_LABELS = {("source",), ("status",), ("version",), ("id",)}


def catch_series(table: Table, keys: CatchKeys) -> CatchSeries:
    """Read the yearly catch from any of its layouts."""
    rows, chosen = catch_rows(table, keys)
    given = ~np.isnan(chosen.values)
    if not given.any():
        raise rows.table.fault("the catch has no value in any year. Check `column`, `where` and `years`.")
    years, position = np.unique(rows.times.years[given], return_inverse=True)
    values = rows_of.sums(position, chosen.values[given])
    if years.size < given.sum():
        values = np.array([float(f"{value:.14g}") for value in values])  # 0.1 + 0.2 is 0.3, in whatever order.
    _warn_of_part_years(rows, given, years)
    return _without_gaps(rows, years, values, keys, _unit(rows.table, chosen.columns, keys.unit))


def catch_rows(table: Table, keys: CatchKeys) -> tuple[Dated, Chosen]:
    """Return the rows that count, and the catch of each. No two of them are the same, and none is a total."""
    wanted = as_list(keys.column)
    everything = by_year(rewritten(table, "catch", keys.layout), keys.year_column, wanted, keys.years)
    rows = cut(everything, keys.years)
    if not len(rows.table):
        span = f"{everything.times.years.min()}-{everything.times.years.max()}"
        raise table.fault(f"it has the years {span}, and none within `years`. Correct `years`.")
    chosen = summed(rows, named_columns(rows, wanted)) if wanted else catch_columns(rows)
    table.reading.layout = table.reading.layout or "catch by year"
    labels = label_columns(rows, chosen.columns)
    rows_of.one_quantity(rows.table, labels)
    keep = parts_only(rows.table, labels, rows_of.groups(rows.times.years), chosen.values)
    rows = rows.take(keep)
    _check_rows_differ(rows, [column if keep.all() else column.take(keep) for column in rows_of.telling(labels)])
    return rows, Chosen(chosen.columns, chosen.values[keep])


def _check_rows_differ(rows: Dated, labels: Sequence[Column]) -> None:
    table, years = rows.table, rows.times.years
    if repeat := rows_of.first_repeat(rows_of.groups(*rows.times, *(column.codes for column in labels))):
        first, second = repeat
        where = f"rows {table.rows[first]} and {table.rows[second]}"
        raise table.fault(
            f"{years[first]} comes twice, in {where}, and no column tells the two apart. Keep one, or add them up."
        )
    if np.unique(years).size < years.size:
        table.note(f"Added up the rows of each year, which differ in {names(labels) or 'their dates'}.")
        if labels and all(core(column.heading) in _WEAK_LABELS for column in labels) and not rows.times.within_years:
            table.warn(f"rows of one year that differ only in {names(labels)} were added up. `where` can choose one.")


def _warn_of_part_years(rows: Dated, given: Mask, years: IntArray) -> None:
    if rows.key >= 0 and (partly := np.intersect1d(rows.times.years[~given], years)).size:
        rows.table.warn(f"some rows of {spans(partly.tolist())} have no value, so the catch there may be too low.")
    months = np.unique(np.floor(rows.times.start[given] * 12 + 1e-6)) // 12
    counts = np.unique(months, return_counts=True)[1]
    if counts.size > 2 and (usual := counts[1:-1].min()) > 1:
        for year in years[[0, -1]][counts[[0, -1]] < usual]:
            rows.table.warn(f"{year} has fewer months or quarters than the other years. `years` can leave it out.")


def _unit(table: Table, columns: Sequence[Column], stated: str | None) -> str:
    texts = [column.heading for column in columns]
    texts += [value for column in table.columns if rows_of.is_measure(column) for value in column.values()]
    found = next((unit for text in texts if (unit := unit_in(text)) and unit not in LENGTH_UNITS), None)
    if stated is None and found not in (None, "t"):
        table.note(f"The unit is {found}, as the table says.")
    elif stated is not None and found is not None and unit_in(stated) not in (found, None):
        table.warn(f"the table's unit is {found}, but `unit` is '{stated}'. It is only a label: nothing was converted.")
    return stated or found or "t"


def _without_gaps(rows: Dated, years: IntArray, values: FloatArray, keys: CatchKeys, unit: str) -> CatchSeries:
    table = rows.table
    first, last = keys.years or (int(years[0]), int(years[-1]))
    every = np.arange(first, last + 1)
    if blank_ends := np.setdiff1d(rows.times.years, every).tolist():
        table.note(f"Left out {spans(blank_ends)}, at the ends of the series, for having no value.")
        if blank_ends[-1] > last:  # An Excel error reads as an empty cell, and the last year is the one assessed.
            table.warn(f"{blank_ends[-1]} has no catch, so the series ends in {last}. Set `years` to confirm that.")
    gaps = np.setdiff1d(every, years)
    beyond = gaps[(gaps < years[0]) | (gaps > years[-1])]
    if beyond.size and keys.fill != "zero":
        raise table.fault(
            f"`years` is [{first}, {last}], but there is no catch for {spans(beyond.tolist())}. "
            f'Set `years = [{years[0]}, {years[-1]}]`, or `fill = "zero"` if nothing was caught.'
        )
    if gaps.size and keys.fill is None:
        raise table.fault(
            f"there is no catch for {spans(gaps.tolist())}. Add it, or set "
            '`fill = "linear"` to interpolate, or `fill = "zero"` if nothing was caught.'
        )
    filled = np.interp(every, years, values) if keys.fill == "linear" else np.zeros(every.size)
    filled[years - first] = values
    if gaps.size:
        how = "by linear interpolation" if keys.fill == "linear" else "with 0"
        table.note(f"Filled {spans(gaps.tolist())} {how}, as `fill` asks.")
    return CatchSeries(every, filled, unit=unit, filled_years=gaps.tolist())
