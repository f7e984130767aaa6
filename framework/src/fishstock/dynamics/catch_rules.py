"""Default priors from the shape of a catch series: Froese et al. (2017), Fish and Fisheries 18: 506-526."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import evolve

from fishstock.dynamics.productivity import r_prior
from fishstock.dynamics.smoothing import trailing_mean
from fishstock.model import FloatArray, MethodError, Prior, Priors, Stock

_FEWEST_YEARS = 3

#: The years at each end that are left out in looking for the largest and smallest catch.
_MARGIN = 3

#: A series that begins before this year is taken to begin on a lightly fished stock.
_LIGHT_FISHING_ENDS = 1960

_LOW, _MEDIUM, _MEDIUM_HIGH, _HIGH = (0.01, 0.4), (0.2, 0.6), (0.4, 0.8), (0.5, 0.9)

#: Where the last catch is under the first number as a share of the largest, B/k ends below the second.
_END_CEILINGS = ((0.05, 0.1), (0.15, 0.2), (0.35, 0.3), (0.5, 0.4))

_Rule = tuple[tuple[float, float], str]


class _Shape(NamedTuple):
    """Smoothed catch as a share of its largest value, and the positions of its extremes away from the ends."""

    catch: FloatArray
    peak: int
    trough: int

    @property
    def flat(self) -> bool:
        return bool(self.catch.min() > 0.6)

    @property
    def trough_over_peak(self) -> float:
        return float(self.catch[self.trough] / self.catch[self.peak])


def catch_rule_priors(stock: Stock, smooth: Callable[[FloatArray], FloatArray] = trailing_mean) -> dict[str, Prior]:
    """Return the ranges r, k, depletion_start, depletion_mid and depletion_end: the user's, or else by rule.

    The rules are those of Froese et al. (2017), on the catch as `smooth` gives it. A default's `source` names its rule.
    There is no depletion_mid where the user set it to "none". r and k are marked log-uniform: evolve them if your
    method uses the ranges otherwise. Raises `MethodError` for under 3 years of catch, or none above 0.
    """
    if stock.catch is None or stock.catch.years.size < _FEWEST_YEARS or not stock.catch.values.any():
        raise MethodError(f"It needs at least {_FEWEST_YEARS} years of catch, and a catch above 0 in one of them.")
    given, first, last = stock.priors, int(stock.catch.years[0]), int(stock.catch.years[-1])
    smoothed = smooth(stock.catch.values)
    largest = float(smoothed.max())
    shape = _shape(smoothed)

    r = evolve(r_prior(stock), shape="log-uniform")
    start = _given_or(given.depletion_start, _start_rule(first), first)
    end = _given_or(given.depletion_end, _end_rule(shape, round(stock.catch.values[-1] / largest, 12)), last)
    k = evolve(_given_or(given.k, _k_rule(largest, r, end), None), shape="log-uniform")
    middle = _middle(given, shape, start, first)
    return {"r": r, "k": k, "depletion_start": start, **middle, "depletion_end": end}


def _shape(smoothed: FloatArray) -> _Shape:
    catch = np.round(smoothed / smoothed.max(), 12)  # So that a tie stays a tie in any unit.
    inner = catch[_MARGIN:-_MARGIN]
    skipped, searched = (_MARGIN, inner) if inner.size > 1 and inner.any() else (0, catch)
    return _Shape(catch, skipped + int(searched.argmax()), skipped + int(searched.argmin()))


def _given_or(given: tuple[float, float] | None, rule: _Rule, year: int | None) -> Prior:
    if given:
        return Prior(*given, "stock file", year=year)
    limits, reason = rule
    return Prior(*limits, reason, default=True, year=year)


def _start_rule(first_year: int) -> _Rule:
    if first_year < _LIGHT_FISHING_ENDS:
        return _HIGH, f"catches begin before {_LIGHT_FISHING_ENDS}"
    return _MEDIUM, f"catches begin in {_LIGHT_FISHING_ENDS} or later"


def _middle(given: Priors, shape: _Shape, start: Prior, first_year: int) -> dict[str, Prior]:
    if given.depletion_mid == "none":
        return {}
    position = _middle_position(shape) if given.mid_year is None else given.mid_year - first_year
    rule = _middle_rule(shape, start, position)
    return {"depletion_mid": _given_or(given.depletion_mid, rule, first_year + position)}


def _middle_position(shape: _Shape) -> int:
    if shape.flat:
        return (shape.catch.size - 1) // 2
    return max(max(shape.peak, shape.trough) - 1, 1)


def _middle_rule(shape: _Shape, start: Prior, position: int) -> _Rule:
    if shape.flat:
        return (start.low, start.high), "steady catches: as at the start"
    early_and_high = start.low >= 0.5 and position < (shape.catch.size - 1) / 2
    if shape.trough > shape.peak and position >= shape.peak:
        if early_and_high and shape.trough_over_peak > 0.3:
            return _MEDIUM, "catches fall mildly, early, from a high start"
        return _LOW, "catches fall after their peak"
    if early_and_high:
        return _HIGH, "early in the series, from a high start"
    if shape.peak > shape.trough and (1 - shape.trough_over_peak) / (shape.peak - shape.trough) > 0.04:
        return _HIGH, "catches rise steeply to their peak"
    return _MEDIUM, "no steep rise in catches before their peak"


def _end_rule(shape: _Shape, last_over_largest: float) -> _Rule:
    if shape.catch[-1] > 0.8:
        return _MEDIUM_HIGH, "recent catches are over 80% of the largest"
    for share, ceiling in _END_CEILINGS:
        if last_over_largest < share:
            return (_LOW[0], ceiling), f"the last catch is under {share:.0%} of the largest"
    return _MEDIUM, "the last catch is at least 50% of the largest"


def _k_rule(largest_catch: float, r: Prior, end: Prior) -> _Rule:
    if end.low + end.high <= 1:
        return (largest_catch / r.high, 4 * largest_catch / r.low), "largest catch and r, for a low final biomass"
    return (2 * largest_catch / r.high, 12 * largest_catch / r.low), "largest catch and r, for a high final biomass"
