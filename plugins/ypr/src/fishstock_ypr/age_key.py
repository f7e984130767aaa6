"""The lengths of each year class in the catch, with their means tied to the growth curve."""

import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from fishstock.dynamics import length_at_age, logistic
from fishstock.model import FloatArray
from fishstock_ypr.biology import Growth
from fishstock_ypr.mixture import STRAYS, class_edges, normal_shares
from fishstock_ypr.modes import MOST_FISH
from fishstock_ypr.quarters import Quarters

_TINY = 1e-300


@frozen(eq=False)
class AgeKey:
    """One year class is born each year, at the time of year `birth`. Lengths are shares of linf.

    The sd of length at age is `spread` (2 mean)^`spread_power`. The gear is logistic in length, which cuts the small
    fish off the youngest modes. `f` holds the fully selected F of earlier and of recent years.
    """

    edges: FloatArray
    growth: Growth
    m: float
    year_classes: int
    birth: float
    spread: float
    spread_power: float
    sl50: float
    sl95: float
    f: FloatArray

    def ages(self, times: FloatArray) -> FloatArray:
        """Return the age of each year class at each time."""
        return np.asarray((times - self.birth)[:, None] % 1 + np.arange(self.year_classes))

    def mean_lengths(self, ages: FloatArray) -> FloatArray:
        return np.maximum(length_at_age(ages, 1.0, self.growth.k, self.growth.t0), 1e-3)

    def sds(self, ages: FloatArray) -> FloatArray:
        return np.asarray(self.spread * (2 * self.mean_lengths(ages)) ** self.spread_power)

    def first_blurred(self, separation: float) -> int:
        """Return the first year class whose mean length is under `separation` sds from the next, or else the last."""
        ages = np.arange(0.5, self.year_classes)
        sds = self.sds(ages)
        blurred = np.diff(self.mean_lengths(ages)) < separation * (sds[:-1] + sds[1:]) / 2
        return int(np.append(blurred & (ages[:-1] > self.growth.t0), True).argmax())

    def steady_catch(self, times: FloatArray, recent: NDArray[np.bool_]) -> FloatArray:
        """Return the catch[time][year class][length class] per unit of F, were recruitment and F steady."""
        ages, grid = self.ages(times), np.linspace(0, self.year_classes, 400)
        fished_years = np.cumsum(logistic(self.mean_lengths(grid), self.sl50, self.sl95)) * grid[1]
        alive = np.exp(-self.m * ages - self.f[recent.astype(int), None] * np.interp(ages, grid, fished_years))
        selected = logistic((self.edges[:-1] + self.edges[1:]) / 2, self.sl50, self.sl95)
        shares = normal_shares(self.edges, self.mean_lengths(ages), self.sds(ages))
        return np.asarray(alive[..., None] * shares * selected + _TINY)


def fit_key(quarters: Quarters, growth: Growth, m: float, oldest: float, birth: float, spread: float) -> AgeKey:
    """Return the likeliest key for the samples pooled by season, starting from the modes' `birth` and `spread`."""
    from scipy.optimize import least_squares
    from scipy.special import xlogy

    earlier, lately = quarters.pooled(~quarters.recent), quarters.pooled(quarters.recent)
    times, counts = (np.concatenate(pair) for pair in zip(earlier, lately, strict=True))
    recent = np.arange(times.size) >= earlier[0].size
    fish = np.minimum(counts.sum(axis=1, keepdims=True), MOST_FISH)
    observed = counts / counts.sum(axis=1, keepdims=True)
    edges = class_edges(quarters.mids) / growth.linf

    def key(values: FloatArray) -> AgeKey:
        born, log_spread, power, sl50, log_width = values[:5]
        shape = (born % 1, math.exp(log_spread), power, sl50, sl50 + math.exp(log_width))
        return AgeKey(edges, growth, m, max(math.ceil(oldest), 2), *shape, m * values[5:])

    def deviance_residuals(values: FloatArray) -> FloatArray:
        catch = key(values).steady_catch(times, recent).sum(axis=1)
        expected = (1 - STRAYS) * catch / catch.sum(axis=1, keepdims=True) + STRAYS / catch.shape[1]
        deviance = 2 * fish * (xlogy(observed, observed / expected) - observed + expected)
        return np.asarray(np.sign(observed - expected) * np.sqrt(np.maximum(deviance, 0))).ravel()

    small = edges[np.searchsorted(np.cumsum(observed.mean(axis=0)), 0.2)]
    low = np.array([birth - 0.5, math.log(0.005), 0, 0, math.log(0.005), -0.9, -0.9])
    high = np.array([birth + 0.5, math.log(0.2), 1.5, 1, math.log(0.6), 20, 20])
    start = np.clip([birth, math.log(spread), 0.8, small, math.log(0.1), 1, 1], low + 1e-3, high - 1e-3)
    scale = [0.1, 0.2, 0.3, 0.05, 0.5, 0.5, 0.5]
    return key(least_squares(deviance_residuals, start, bounds=(low, high), x_scale=scale, ftol=1e-6, max_nfev=60).x)
