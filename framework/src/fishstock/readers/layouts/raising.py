"""The catch that each dated length sample stands for."""

import numpy as np

from fishstock.model import FloatArray
from fishstock.model.stock_file import CatchKeys
from fishstock.readers.layouts.catch import catch_rows
from fishstock.readers.spelling.cell import some
from fishstock.readers.spelling.periods import describe
from fishstock.readers.tables.table import Table
from fishstock.readers.tables.times import Times

_SLACK = 1e-6


def catches_for(table: Table, samples: Times, fish: FloatArray) -> FloatArray:
    """Return each sample's catch: that of its date, or else of its month, quarter or year.

    Samples that share a period share its catch, in proportion to their numbers of `fish`.
    """
    rows, chosen = catch_rows(table, CatchKeys(file=table.file))
    table.reading.layout = "catch by period"
    given = ~np.isnan(chosen.values)
    (start, end), values, times = rows.times.take(given), chosen.values[given], samples.middle
    if (start == end).all() and not np.isin(np.round(times, 6), np.round(start, 6)).all():
        start = np.floor(start * 12 + _SLACK) / 12
        end = start + 1 / 12
    periods, position = np.unique(np.column_stack([start, end]), axis=0, return_inverse=True)
    landed = np.bincount(position.ravel(), values)
    inside = (periods[:, :1] >= samples.start - _SLACK) & (periods[:, 1:] <= samples.end + _SLACK)
    inside &= (periods[:, :1] < samples.end - _SLACK) | (samples.start == samples.end)
    around = (periods[:, :1] <= times + _SLACK) & (times < periods[:, 1:] - _SLACK)
    weights = (inside | around) * fish  # A row for each period of catch, and a column for each sample.
    if (alone := ~weights.any(axis=0)).any():
        raise table.fault(f"it has no catch for the samples of {some(map(describe, times[alone]))}. Add those rows.")
    used = weights.any(axis=1)
    in_sampled_years = np.isin(np.floor(periods[:, 0] + _SLACK), samples.years)
    if (unsampled := ~used & (landed > 0) & in_sampled_years).any():
        listing = some(map(describe, periods[unsampled, 0]))
        table.warn(f"the catch of {listing} has no length sample, so it is not in the raised numbers.")
    return np.asarray(landed[used] @ (weights[used] / weights[used].sum(axis=1, keepdims=True)))
