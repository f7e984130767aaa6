"""Lengths with a row for each fish, for each class and period (IOTC long), or for each sample (IOTC wide)."""

import re
from collections.abc import Sequence

import numpy as np

from fishstock.model import FloatArray
from fishstock.model.stock_file import LengthKeys
from fishstock.readers.layouts import labels as rows_of
from fishstock.readers.layouts.tally import Tally, classes_of, fish_counts, is_length
from fishstock.readers.layouts.totals import agree, parts_only
from fishstock.readers.spelling.cell import shown
from fishstock.readers.spelling.classes import class_limits, length_in
from fishstock.readers.spelling.units import unit_in
from fishstock.readers.spelling.words import core, says_total, squeezed
from fishstock.readers.tables.amounts import not_negative
from fishstock.readers.tables.body import data_rows, note_skipped
from fishstock.readers.tables.table import Column, Mask, Table, names
from fishstock.readers.tables.times import Dated, Times, dated, in_year, warn_of_unsure_dates, year_column

_WEIGHTS = frozenset({"rnd", "ggt", "hdd", "pdd", "gil", "w", "wt", "weight", "rw", "kg", "g"})
_MAY_BE_SERIAL = frozenset({"no", "nr", "num", "number", "numero"})


def check_one_kind(table: Table) -> None:
    """Refuse mixed species and measures, and weights."""
    rows_of.one_species(table)
    rows_of.one_measure(table)
    for column in filter(rows_of.is_measure, table.columns):
        if weights := [value for value in column.values() if not _WEIGHTS.isdisjoint(core(value) or [value.lower()])]:
            raise table.fault(f"{shown(weights[0])} is a weight. Choose a length with `where`.", column=column)


def length_column(table: Table, named: str | None) -> Column | None:
    """Return the column of lengths or of lower limits, if the user names it or its heading shows it."""
    if named is not None:
        return table.named(named, "column")
    if lows := [column for column in table.with_role("low") if is_length(column).any()]:
        return lows[0]
    found = [column for column in table.with_role("length") if 2 * is_length(column).sum() > (~column.missing).sum()]
    ranges = [column for column in found if column.test(class_limits).any()]
    if len(found) == 2 and len(ranges) == 1:  # A class, and beside it its mid-length or the fish's own length.
        found = [column for column in found if column not in ranges]
    if len(found) > 1:
        raise table.fault(f"the columns {names(found)} could each hold the lengths. Name one with `column`.")
    return found[0] if found else None


def _rows(table: Table, keys: LengthKeys) -> Dated:
    if keys.year is None or year_column(table, keys.year_column, by_content=False):
        rows = dated(table, keys.year_column)
        for column in rows.table.with_role("date"):
            warn_of_unsure_dates(table, column.cells)
    else:
        key = length_column(table, keys.column) or table.columns[0]
        table = data_rows(table, key, is_length(key) | (key.missing & (len(table.columns) > 1)), "a length")
        rows = in_year(table, keys.year)
    check_one_kind(rows.table)
    return rows


def is_iotc_wide(table: Table) -> bool:
    return bool(table.find("firstclasslow") and table.find("sizeinterval"))


def read_iotc_wide(table: Table, keys: LengthKeys) -> Tally:
    """Read a row for each sample, in which C001 is the class from FIRST_CLASS_LOW up by SIZE_INTERVAL."""
    rows = _rows(table, keys)
    table = rows.table
    first, width = (_required(table, table.find(name)) for name in ("firstclasslow", "sizeinterval"))
    if (width == 0).any():
        raise table.fault("the size interval is 0. Correct it.", int(width.argmin()))
    parts, sums = list[Tally](), np.zeros(len(table))
    for column in table.columns:
        if numbered := re.fullmatch(r"[ct](\d{1,4})", squeezed(column.heading)):
            counts = fish_counts(table, column)
            low = first + (int(numbered[1]) - 1) * width
            parts.append(Tally(rows.times, low, low + width, counts).take((counts > 0) | (not parts)))
            sums += counts
    if not parts:
        raise table.fault("it has no columns of counts, named C001, C002 and so on. Export them too.")
    if stated := table.find("nofish", "tnofish", "totalfish"):
        totals = not_negative(table, stated, "the count")
        if (differs := ~agree(totals, sums, 1) & ~np.isnan(totals)).any():
            row = int(differs.argmax())
            table.warn(f"it is {totals[row]:g}, but the classes add up to {sums[row]:g}. They were used.", row, stated)
    times = Times(*(np.concatenate(side) for side in zip(*(part.times for part in parts), strict=True)))
    return Tally(times, *(np.concatenate(side) for side in zip(*(part[1:] for part in parts), strict=True)))


def _required(table: Table, column: Column | None) -> FloatArray:
    assert column is not None
    table.refuse(column.missing, column, lambda _: "this cell is empty. Fill it in.")
    return not_negative(table, column, "the length")


def class_columns(table: Table) -> list[Column]:
    """Return the columns that are headed by a length or a class."""
    return [column for column in table.columns if class_limits(column.heading) or length_in(column.heading) >= 0]


def read_classes_across(table: Table, keys: LengthKeys) -> Tally:
    """Read a row for each year or date, with a column for each class."""
    rows = _rows(table, keys)
    table, columns = rows.table, class_columns(rows.table)
    labels = [column.heading if class_limits(column.heading) else length_in(column.heading) for column in columns]
    low, high = classes_of(table.take(np.zeros(len(columns), dtype=np.int64)), Column.of("length", labels))
    counts = np.column_stack([fish_counts(table, column) for column in columns])
    keep = _distinct_parts(rows, [rows.times.middle], counts.sum(axis=1), columns)
    each = np.repeat(np.flatnonzero(keep), len(columns))
    return Tally(rows.times.take(each), np.tile(low, keep.sum()), np.tile(high, keep.sum()), counts[keep].ravel())


def read_long(table: Table, keys: LengthKeys) -> Tally:
    """Read a column of lengths or classes. With a column of counts each row is so many fish, and without it one."""
    rows = _rows(table, keys)
    table = rows.table
    lengths = length_column(table, keys.column)
    if lengths is None:
        raise table.fault("no column holds lengths in most of its rows. Correct them, or name it with `column`.")
    counted = None if keys.layout == "fish" else _count_column(rows, lengths, keys)
    if lengths.missing.any():
        blank = lengths.missing
        lost = blank.sum() if counted is None else fish_counts(table, counted)[blank].sum()
        if blank.all():
            raise table.fault("it holds no lengths. Check `column` and `where`.", column=lengths)
        table.note(f"Skipped {blank.sum():,} rows with no length, which hold {lost:,.0f} fish.")
        rows, lengths, counted = rows.take(~blank), lengths.take(~blank), counted and counted.take(~blank)
        table = rows.table
    if counted is not None and (totals := lengths.test(says_total)).any() and not totals.all():
        note_skipped(table, np.flatnonzero(totals).tolist(), "a total")
        rows, lengths, counted = rows.take(~totals), lengths.take(~totals), counted.take(~totals)
        table = rows.table
    table.refuse(~is_length(lengths), lengths, lambda row: f"{shown(lengths[row])} is not a length. Correct it.")
    if counted is None and lengths.numeric.all():
        table.reading.layout = table.reading.layout or "a row for each fish"
        values = not_negative(table, lengths, "the length")
        return Tally(rows.times, values, values, np.ones(len(table)))
    upper = next(iter(table.with_role("high")), None) if lengths.role == "low" else None
    low, high = classes_of(table, lengths, upper)
    table.reading.layout = table.reading.layout or ("IOTC long" if table.find("fishcount") else "a row for each class")
    if counted is None:
        return Tally(rows.times, low, high, np.ones(len(table)))
    counts = fish_counts(table, counted)
    keep = _distinct_parts(rows, [rows.times.middle, low, high], counts, [lengths, counted])
    return Tally(rows.times, low, high, counts).take(keep)


def _count_column(rows: Dated, lengths: Column, keys: LengthKeys) -> Column | None:
    table = rows.table
    numeric = [one for one in rows.others if one is not lengths and not rows_of.is_label(one) and not one.missing.all()]
    found = [one for one in numeric if one.role == "count" or unit_in(one.heading) == "numbers"]
    serial = [column for column in numeric if keys.layout != "counts" and _numbers_the_fish(column)]
    found = [column for column in found if column not in serial]
    if serial:
        table.note(f"{names(serial)} was taken to number the fish, not to count them.")
    if len(found) > 1:
        raise table.fault(f"the columns {names(found)} could each hold the counts. Delete all but one.")
    if found:
        table.note(f"The counts are the column {found[0].name}.")
        return found[0]
    unknown = [one for one in numeric if one.role in ("unknown", "total", "catch") or core(one.heading) == ("value",)]
    unknown = [column for column in unknown if column not in serial]
    if keys.layout == "counts":
        if len(unknown) != 1:
            raise table.fault("no one column of counts was found. Head it 'count'.")
        return unknown[0]
    each_once = rows_of.first_repeat(rows_of.groups(rows.times.middle, lengths.codes)) is None
    if unknown and each_once and len(table) > 3:
        raise table.fault(
            f"no length comes twice in a period, so {names(unknown)} may hold counts. "
            'Set `layout = "counts"` if so, or `layout = "fish"` if each row is one fish.'
        )
    return None


def _numbers_the_fish(column: Column) -> bool:
    """Whether a column such as "No" rises down the rows as serial numbers do, perhaps afresh in each sample."""
    if column.role == "count" and _MAY_BE_SERIAL.isdisjoint(core(column.heading)):
        return False
    steps = np.diff(column.readings[column.codes, 0])
    return steps.size > 2 and bool(np.mean(steps == 1) > 0.8 or (steps.size > 9 and (steps > 0).all()))


def _distinct_parts(rows: Dated, keys: Sequence[FloatArray], counts: FloatArray, values: Sequence[Column]) -> Mask:
    """Return the rows that are no totals, and warn where two of them cannot be told apart."""
    table = rows.table
    used = {column.position for column in values}
    others = [column for column in rows.others if column.position not in used and column.role != "high"]
    keep = parts_only(table, [one for one in others if rows_of.is_label(one)], rows_of.groups(*keys), counts)
    if repeat := rows_of.first_repeat(rows_of.groups(*keys, *(column.codes for column in rows_of.telling(others)))):
        first, second = table.rows[list(repeat)]
        table.warn(f"rows {first} and {second} are of one period and class, and were added up. Delete any copy.")
    return keep
