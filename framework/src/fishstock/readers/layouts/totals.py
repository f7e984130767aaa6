"""Find the totals that stand among their own parts, so that nothing is counted twice."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from fishstock.model import FloatArray, IntArray
from fishstock.readers.layouts.labels import choose_one, is_measure, sums, telling
from fishstock.readers.spelling.cell import as_text, shown
from fishstock.readers.spelling.words import TIMES, names_a_fleet, says_all, says_total
from fishstock.readers.tables.body import note_skipped
from fishstock.readers.tables.table import Column, Mask, Table

_FEW_PARTS, _MOST_PARTS = 12, 60
_FEWEST_ROWS = 3  # In fewer, a column may equal the sum of others by chance.


def agree(total: FloatArray, summed: FloatArray, parts: int) -> Mask:
    """Whether a total equals a sum, but for the rounding of its parts."""
    rounding = np.minimum(0.5 * (parts + 1), 0.05 * np.abs(total))
    return np.abs(total - summed) <= 1e-3 * np.abs(total) + rounding


def unnamed_total(matrix: FloatArray) -> int | None:
    """Return a column that is the sum of all the others, or of two or more that stand together."""
    values = np.nan_to_num(matrix)
    count = values.shape[1]
    for at in range(count) if 2 < count <= _MOST_PARTS else ():
        given = ~np.isnan(matrix[:, at])
        if np.count_nonzero(values[:, at]) < _FEWEST_ROWS:
            continue
        sizes = values[given].sum(axis=0)
        runs = [
            range(start, end)
            for start, end in combinations(range(count + 1), 2)
            if end - start > 1 and not start <= at < end and (count <= _FEW_PARTS or at in (start - 1, end))
        ]
        for parts in ([other for other in range(count) if other != at], *map(list, runs)):
            if not agree(sizes[at], sizes[parts].sum(), len(parts) * len(values)):
                continue
            block, total = values[given][:, parts], values[given, at]
            several = np.count_nonzero(block.sum(axis=0) > 0.005 * total.sum()) > 1
            if several and agree(total, block.sum(axis=1), len(parts)).all():
                return at
    return None


def parts_only(table: Table, labels: Sequence[Column], group: IntArray, amounts: FloatArray) -> Mask:
    """Return which rows to keep: not those that total the other rows of their group, such as a year."""
    labels = [column for column in telling(labels) if not is_measure(column)]
    values, keep = np.nan_to_num(amounts), np.ones(len(table), dtype=np.bool_)
    if group.max() + 1 == len(table):
        return keep
    for says in (says_total, says_all):
        marked = {column: rows for column in labels if (rows := column.test(says) & keep).any()}
        if not marked:
            continue
        totals = np.any(list(marked.values()), axis=0)
        totals &= np.bincount(group, keep & ~totals & ~np.isnan(amounts))[group] > 0
        if _are_totals(group, values * totals, values * (keep & ~totals)):
            note_skipped(table, np.flatnonzero(totals).tolist(), "a total of other rows")
            keep &= ~totals
        elif says is says_total and not any(column.heading in table.where for column in marked):
            raise choose_one(table, next(iter(marked)), "kinds of row, whose totals are not the sum of the rest")
        else:
            column = next(iter(marked))
            word = shown(column[int(marked[column].argmax())])
            table.warn(f"rows marked {word} were added to the rest. If they are totals, use `where`.", column=column)
    for column in labels:
        keep &= ~_unnamed_total_rows(table, column, group, np.where(keep, values, 0))
    return keep


def _are_totals(group: IntArray, totals: FloatArray, parts: FloatArray) -> bool:
    """Whether the totals of each group hold its parts once, or once for each level of subtotals."""
    total, summed, count = sums(group, totals), sums(group, parts), np.bincount(group)
    levels = np.maximum(1, np.round(total / np.where(summed > 0, summed, 1)))
    matches = agree(total, levels * summed, int(count.max())) | np.isclose(total, levels * summed, rtol=0.01)
    largest = np.zeros(total.size)
    np.maximum.at(largest, group, totals)
    return bool((matches | agree(largest, summed, int(count.max())) | (total == 0)).all())


def _unnamed_total_rows(table: Table, column: Column, group: IntArray, values: FloatArray) -> Mask:
    size = len(column.cells)
    is_open = column.role not in TIMES and column.heading not in table.where
    if is_open and 2 < size <= _MOST_PARTS and group.max() < 100_000:
        matrix = sums(group * size + column.codes, values, (group.max() + 1) * size).reshape(-1, size)
        if (at := unnamed_total(matrix)) is not None:
            is_fleet = names_a_fleet(as_text(column.cells[at]))
            done = "They were still added, as that is a fleet's name" if is_fleet else "They were left out as a total"
            found = f"the rows of {shown(column.cells[at])} equal the sum of other rows"
            table.warn(f"{found}. {done}. Choose the rows with `where` to settle it.", column=column)
            return np.asarray((column.codes == at) & (not is_fleet))
    return np.zeros(len(table), dtype=np.bool_)
