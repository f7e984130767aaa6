"""A stock's history by VPA: its current F, its yearly series, and its parent stocks and recruits."""

import numpy as np
from attrs import frozen

from fishstock.model import FloatArray, IntArray, Series
from fishstock_ypr.basis import Fishing
from fishstock_ypr.cohorts import Cohorts
from fishstock_ypr.tuning import tuned_vpa

#: The fewest pairs of parent stock and recruits whose median is worth a reference point.
_FEWEST_PAIRS = 5


@frozen(kw_only=True, eq=False)
class History:
    """The `catch[period][age]` of the first of `ages`, with the calendar year and the terminal Z of each period.

    `full` are the fully selected ages, and `spawning` the spawning weight of a fish at each of `ages`.
    """

    ages: FloatArray
    spawning: FloatArray
    catch: FloatArray
    years: IntArray
    z: FloatArray
    full: slice
    per_year: int

    def fishing(self, m: float) -> Fishing:
        cohorts = self._cohorts(m)
        return Fishing(cohorts.current_f(), self._stock_recruit(cohorts, m))

    def series(self, m: float, *, with_ssb: bool) -> dict[str, Series]:
        """Return fully selected F, the mean SSB in the year, and recruits over their mean, for each whole year."""
        cohorts = self._cohorts(m)
        years, year, periods = np.unique(self.years, return_inverse=True, return_counts=True)
        whole = periods == self.per_year
        alive = cohorts.numbers[:, self.full]
        f = (alive * cohorts.f[:, self.full]).sum(axis=1) / np.maximum(alive.sum(axis=1), np.finfo(float).tiny)
        by_period = {"f": f, "ssb": self._ssb(cohorts, m)} if with_ssb else {"f": f}
        series = {
            name: Series(years[whole], (np.bincount(year, values) / periods)[whole])
            for name, values in by_period.items()
        }
        recruits = self._known_recruits(cohorts)
        if recruits.size:
            numbers = cohorts.numbers[recruits, 0]
            series["relative_recruitment"] = Series(self.years[recruits], numbers / numbers.mean())
        return series

    def _cohorts(self, m: float) -> Cohorts:
        """Return the VPA, with its survivors carried on to the last of `ages` under the fully selected F."""
        found = tuned_vpa(self.catch, self.full, self.z, m, self.per_year)
        seen = self.catch.shape[1]
        numbers, f = (np.pad(table, ((0, 0), (0, self.ages.size - seen))) for table in (found.numbers, found.f))
        alive = found.numbers[:, self.full]
        caught = (alive * found.f[:, self.full]).sum(axis=1)
        f[:, seen:] = (caught / np.maximum(alive.sum(axis=1), np.finfo(float).tiny))[:, None]
        # The year before the first is taken to be like the first.
        before = np.arange(len(f)) - 1
        before[0] = min(self.per_year, len(f)) - 1
        for age in range(seen, self.ages.size):
            numbers[:, age] = (numbers[:, age - 1] * np.exp(-(f[:, age - 1] + m) * found.step))[before]
        return Cohorts(numbers, f, found.step)

    def _ssb(self, cohorts: Cohorts, m: float) -> FloatArray:
        hazard = (cohorts.f + m) * cohorts.step
        return np.asarray((cohorts.numbers * -np.expm1(-hazard) / hazard) @ self.spawning)

    def _known_recruits(self, cohorts: Cohorts) -> IntArray:
        """Return the periods in which a cohort began that has since reached the peak of the catch."""
        last = max(len(self.catch) - max(self.full.start - self.per_year, 0), 0)
        return np.flatnonzero(cohorts.numbers[:last, 0] > 0)

    def _stock_recruit(self, cohorts: Cohorts, m: float) -> tuple[FloatArray, FloatArray] | None:
        """Pair each cohort with the mean SSB of the year that ends with the period of its birth."""
        periods = self._known_recruits(cohorts)
        births = periods - int(self.ages[0] * self.per_year + 1e-6)
        known = births >= self.per_year - 1
        if known.sum() < _FEWEST_PAIRS:
            return None
        ssb = np.convolve(self._ssb(cohorts, m), np.full(self.per_year, 1 / self.per_year))
        return ssb[births[known]], cohorts.numbers[periods[known], 0]
