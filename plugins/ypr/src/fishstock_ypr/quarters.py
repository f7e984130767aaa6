"""Dated length samples, raised to their catches and added up by quarter."""

import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from fishstock.model import DatedLengths, FloatArray, IntArray, LengthFrequency, LifeHistory, MethodError
from fishstock_ypr.biology import growth, weight_of
from fishstock_ypr.cohorts import CURRENT_YEARS
from fishstock_ypr.mixture import class_edges

PER_YEAR = 4

#: Classes finer than linf over this are merged: they add noise to the modes, and no detail.
_CLASSES_TO_LINF = 40


@frozen(eq=False)
class Quarters:
    """The quarters in which fish were measured. `numbers` count them from the year 0, and `times` are decimal years.

    `counts[quarter][class]` have the shape of the catch and add up to the fish measured. `raising` turns them into the
    catch, where that is known.
    """

    numbers: IntArray
    times: FloatArray
    mids: FloatArray
    counts: FloatArray
    raising: FloatArray | None

    @property
    def seasons(self) -> IntArray:
        return self.numbers % PER_YEAR

    @property
    def recent(self) -> NDArray[np.bool_]:
        """Whether each quarter lies within three years of the last."""
        return np.asarray(self.numbers > self.numbers[-1] - CURRENT_YEARS * PER_YEAR)

    def pooled(self, chosen: NDArray[np.bool_]) -> tuple[FloatArray, FloatArray]:
        """Return the time of year and the summed counts of each season that the `chosen` quarters cover."""
        members = np.array([chosen & (self.seasons == season) for season in range(PER_YEAR)], dtype=float)
        members = members[members.any(axis=1)]
        fish = members * self.counts.sum(axis=1)
        return fish @ (self.times - self.numbers // PER_YEAR) / fish.sum(axis=1), members @ self.counts


def by_quarter(sample: LengthFrequency, dated: DatedLengths, life: LifeHistory) -> Quarters:
    """Raise each sample by its catch over its own weight, and add up those of each quarter."""
    measured = dated.counts.sum(axis=1)
    raised = dated.catches is not None
    factors = np.ones(measured.size)
    if dated.catches is not None:
        sample_weights = dated.counts @ weight_of(life, sample.mids)
        factors = np.divide(dated.catches, sample_weights, out=np.zeros(measured.size), where=sample_weights > 0)
    kept = measured * factors > 0
    if not kept.any():
        raise MethodError("no dated length sample has both fish and a catch above 0.")
    numbers, quarter = np.unique(np.floor(dated.times[kept] * PER_YEAR + 1e-6).astype(np.int64), return_inverse=True)
    catch = np.zeros((numbers.size, sample.mids.size))
    np.add.at(catch, quarter, dated.counts[kept] * factors[kept, None])
    times = np.bincount(quarter, (dated.times * measured * factors)[kept]) / catch.sum(axis=1)
    raising = catch.sum(axis=1) / np.bincount(quarter, measured[kept])
    mids, counts = _merged(sample, catch / raising[:, None], growth(life).linf)
    return Quarters(numbers, times, mids, counts, raising if raised else None)


def _merged(sample: LengthFrequency, counts: FloatArray, linf: float) -> tuple[FloatArray, FloatArray]:
    merge = max(min(math.floor(linf / _CLASSES_TO_LINF / sample.width + 1e-6), sample.mids.size // 10), 1)
    firsts = np.arange(0, sample.mids.size, merge)
    return class_edges(sample.mids)[firsts] + merge * sample.width / 2, np.add.reduceat(counts, firsts, axis=1)
