"""Tables by age, and the table of parents and recruits."""

from collections.abc import Callable

import numpy as np

from fishstock.model import CatchAtAge, FishingPattern, FloatArray, Recruitment
from fishstock.model.checks import MAX_LENGTH_CLASSES
from fishstock.model.stock_file import AtAgeKeys, CatchAtAgeKeys
from fishstock.readers.layouts import labels as rows_of
from fishstock.readers.layouts.series import Years, cut
from fishstock.readers.layouts.totals import parts_only
from fishstock.readers.spelling.cell import shown, spans
from fishstock.readers.spelling.classes import age_in
from fishstock.readers.spelling.words import core, says_summary, says_total
from fishstock.readers.tables.amounts import not_negative
from fishstock.readers.tables.body import data_rows, note_skipped
from fishstock.readers.tables.table import Column, Mask, Table, names
from fishstock.readers.tables.times import Dated, dated, period_columns

_NAMES = {
    "weight": {"weight", "weights", "w", "wt", "waa", "poids", "peso"},
    "f": {"f", "faa", "fishing", "peche", "pesca"},
    "ssb": {"ssb", "spawners", "spawning", "parents", "parent", "biomass", "stock", "s", "reproducteurs"},
    "recruits": {"recruits", "recruit", "recruitment", "rec", "r", "recrues", "recrutement", "reclutas", "recrutas"},
}


def column_of(table: Table, name: str) -> Column | None:
    """Return the one column whose heading is `name` or another word for it."""
    found = [column for column in table.columns if core(column.heading) == (name,)]
    if name == "age":
        found = table.with_role("age")
    elif not found:
        found = [one for one in table.columns if _NAMES[name] & set(core(one.heading)) and one.holds_numbers]
    if len(found) > 1:
        raise table.fault(f"the columns {names(found)} could each be '{name}'. Keep one, or rename the others.")
    return found[0] if found else None


def _required(table: Table, name: str) -> Column:
    if (column := column_of(table, name)) is None:
        found = f"Its columns are {names(table.columns)}" if table.has_header else "It has no header"
        raise table.fault(f"it needs a column '{name}'. {found}. Add or rename one.")
    return column


def _filled(table: Table, name: str) -> FloatArray:
    column = _required(table, name)
    table.refuse(column.missing, column, lambda _: "this cell is empty. Fill it in, or delete the row.")
    return not_negative(table, column, name)


def _check_ages(table: Table, ages: FloatArray, fault: Callable[[str, int], Exception]) -> None:
    if not 2 <= ages.size <= MAX_LENGTH_CLASSES:
        raise table.fault(
            f"it has {ages.size:,} ages. Give at least 2, and no more than the limit of {MAX_LENGTH_CLASSES:,}."
        )
    steps = np.diff(ages)
    if (back := np.flatnonzero(steps <= 0)).size:
        before, after = ages[back[0]], ages[back[0] + 1]
        if before == after:
            raise fault(f"age {after:g} comes twice. Keep one, or choose rows with `where`.", back[0] + 1)
        raise fault(f"age {after:g} comes after age {before:g}. Put the ages in rising order.", back[0] + 1)
    if (odd := np.flatnonzero(np.abs(steps - steps[0]) > 0.02 * steps[0])).size:
        raise fault(
            f"the ages step by {steps[0]:g} at first, and then from {ages[odd[0]]:g} to {ages[odd[0] + 1]:g}. "
            "Space them evenly, adding any age that is missing.",
            odd[0] + 1,
        )


def fishing_pattern(table: Table, keys: AtAgeKeys) -> FishingPattern:
    """Read the columns age, weight and f."""
    table.reading.layout = "weight and F at age"
    key = _required(table, "age")
    table = data_rows(table, key, ~np.isnan(key.convert(age_in)), "an age")
    rows_of.one_species(table)
    ages = _required(table, "age").convert(age_in)
    _check_ages(table, ages, table.fault)
    weights, f = _filled(table, "weight"), _filled(table, "f")
    return FishingPattern(ages=ages, weights=weights, f=f, year=keys.year, from_lengths=keys.from_lengths)


def recruitment(table: Table) -> Recruitment:
    """Read the columns ssb and recruits. A row that lacks either is skipped."""
    table.reading.layout = "parents and recruits"
    key = _required(table, "ssb")
    summary = table.columns[0].test(says_summary)
    halves = (key.missing | _required(table, "recruits").missing) & (key.numeric | key.missing)
    if (summary | halves).all():
        raise table.fault("no row has both ssb and recruits. Fill them in.")
    note_skipped(table, np.flatnonzero(summary).tolist(), "a total or a summary")
    note_skipped(table, np.flatnonzero(halves & ~summary).tolist(), "without ssb or recruits")
    table = table.take(~summary & ~halves)
    table = data_rows(table, key := _required(table, "ssb"), key.numeric, "a number")
    rows_of.one_species(table)
    recruits = _filled(table, "recruits")
    table.refuse(recruits == 0, _required(table, "recruits"), lambda _: "there are no recruits. Delete the row.")
    return Recruitment(ssb=_filled(table, "ssb"), recruits=recruits)


def age_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if 0 <= age_in(column.heading) < 1000]


def catch_at_age(table: Table, keys: CatchAtAgeKeys, years: Years = None) -> CatchAtAge | None:
    """Read numbers caught, by year and age. None if no year lies within `years`."""
    is_long = not age_columns(table) and column_of(table, "age") is not None
    if period_columns(table) or not (is_long or age_columns(table)):
        raise table.fault("it needs years down and ages across, or the columns year, age and number. Lay it out so.")
    table.reading.layout = "a row for each year and age" if is_long else "years down and ages across"
    rows = cut(dated(table, keys.year_column), years)
    if not len(rows.table):
        table.warn("it has no row within the years assessed, so it is not used.")
        return None
    rows_of.one_species(rows.table)
    sampled = np.unique(rows.times.years)
    if gaps := sorted(set(range(sampled[0], sampled[-1])) - set(sampled.tolist())):
        raise table.fault(f"it has no row for {spans(gaps)}. Add it, or choose years with no gap with `where`.")
    ages, numbers, weights = _long(rows) if is_long else _wide(rows)
    if keys.weights is not None:
        weights = np.array(keys.weights)
        if weights.size != ages.size or (weights < 0).any():
            raise table.fault(f"it has {ages.size} ages, so `weights` needs {ages.size} values, each 0 or more.")
    return CatchAtAge(years=sampled, ages=ages, numbers=numbers, weights=weights, from_lengths=keys.from_lengths)


def _counted_once(rows: Dated, values: list[Column], totals: FloatArray, *keys: FloatArray) -> Mask:
    table = rows.table
    labels = [column for column in rows.others if column not in values and rows_of.is_label(column)]
    keep = parts_only(table, labels, rows_of.groups(rows.times.years, *keys), totals)
    told = (column.codes for column in rows_of.telling(labels))
    if repeat := rows_of.first_repeat(rows_of.groups(*rows.times, *keys, *told)):
        raise table.fault(f"this repeats row {table.rows[repeat[0]]}. Keep one, or add them up.", repeat[1])
    return keep


def _numbers(table: Table, column: Column) -> FloatArray:
    values = not_negative(table, column, "the number")
    if np.isnan(values).any():
        table.note("Empty cells were read as no fish caught.")
    return np.nan_to_num(values)


def _wide(rows: Dated) -> tuple[FloatArray, FloatArray, None]:
    table = rows.table
    columns = sorted(age_columns(table), key=lambda column: age_in(column.heading))
    for column in rows.others:
        if column not in columns and not rows_of.is_label(column) and column.role == "unknown":
            raise table.fault("this heading is not an age. Correct it, or delete the column.", column=column)
    ages = np.array([age_in(column.heading) for column in columns])
    _check_ages(table, ages, lambda problem, at: table.fault(problem, column=columns[at]))
    cells = np.column_stack([_numbers(table, column) for column in columns])
    keep = _counted_once(rows, columns, cells.sum(axis=1))
    numbers = np.zeros((np.unique(rows.times.years).size, ages.size))
    np.add.at(numbers, rows.times.years[keep] - rows.times.years.min(), cells[keep])
    return ages, numbers, None


def _long(rows: Dated) -> tuple[FloatArray, FloatArray, FloatArray | None]:
    totals = _required(rows.table, "age").test(says_total)
    if not totals.all():
        note_skipped(rows.table, np.flatnonzero(totals).tolist(), "a total")
        rows = rows.take(~totals)
    table = rows.table
    key, weighed = _required(table, "age"), column_of(table, "weight")
    each = key.convert(age_in)
    table.refuse(np.isnan(each), key, lambda row: f"{shown(key[row])} is not an age. Correct it.")
    ages, firsts, position = np.unique(each, return_index=True, return_inverse=True)
    _check_ages(table, ages, lambda problem, at: table.fault(problem, firsts[at]))
    found = [one for one in rows.others if one not in (key, weighed) and not rows_of.is_label(one)]
    found = [one for one in found if one.role == "count"] or [one for one in found if one.role == "catch"] or found
    if len(found) != 1:
        raise table.fault(f"it needs one column 'number'. Its columns are {names(table.columns)}. Rename one.")
    caught = _numbers(table, found[0])
    caught = caught * _counted_once(rows, [key, *found], caught, each)
    numbers = np.zeros((np.ptp(rows.times.years) + 1, ages.size))
    np.add.at(numbers, (rows.times.years - rows.times.years.min(), position), caught)
    if weighed is None:
        return ages, numbers, None
    weights = not_negative(table, weighed, "the weight")
    shares = np.where(np.isnan(weights), 0, caught + 1e-12)  # The mean weight of the fish caught at each age.
    if not (known := np.bincount(position, shares)).all():
        raise table.fault(f"age {ages[known.argmin()]:g} has no weight in any year. Add one.", column=weighed)
    return ages, numbers, np.round(np.bincount(position, np.nan_to_num(weights) * shares) / known, 12)
