"""The default priors of the 2019 variant, as changes to those of 2017."""

import numpy as np
from attrs import evolve

from fishstock.dynamics import catch_rule_priors, gaussian_smooth
from fishstock.model import CatchSeries, FloatArray, Prior, Stock

#: Where the first catch is under the first number as a share of the largest, B/k starts in this range.
_START_RANGES = ((0.1, (0.9, 1.0)), (0.25, (0.8, 1.0)), (0.33, (0.6, 1.0)), (0.66, (0.4, 0.8)))

#: Where the last catch is under the first number as a share of the largest, a low end range stops at the second.
_END_CEILINGS = ((0.05, 0.1), (0.15, 0.2), (0.35, 0.3))

_LIGHT_FISHING_ENDS = 1960

#: The years at each end that are left out in looking for the peak.
_MARGIN = 3


def priors_2019(stock: Stock, catch: CatchSeries) -> dict[str, Prior]:
    """Return the ranges r, k, depletion_start, depletion_mid (unless it is "none") and depletion_end."""
    priors = catch_rule_priors(stock, gaussian_smooth)
    smoothed = gaussian_smooth(catch.values)
    relative, first_year = np.round(smoothed / smoothed.max(), 12), int(catch.years[0])
    peak = _peak(relative)

    if priors["depletion_start"].default:
        start = _start(relative[0] / relative[peak], first_year)
        # The middle rule reads the start range.
        with_start = evolve(stock, priors=evolve(stock.priors, depletion_start=(start.low, start.high)))
        priors = catch_rule_priors(with_start, gaussian_smooth) | {"depletion_start": start}
    if (middle := priors.get("depletion_mid")) and middle.year is not None:
        priors["depletion_mid"] = middle = _middle(middle, relative, middle.year - first_year, peak)
        priors["depletion_end"] = _end(priors["depletion_end"], middle, catch.values[-1] / smoothed.max())
    priors["r"] = evolve(priors["r"], shape="log-normal")
    priors["k"] = _k(priors["k"], float(smoothed.max()), priors["r"], priors["depletion_end"])
    return priors


def _peak(relative: FloatArray) -> int:
    inner = relative[_MARGIN:-_MARGIN]
    return _MARGIN + int(inner.argmax()) if inner.size > 1 and inner.any() else int(relative.argmax())


def _start(first_over_peak: float, year: int) -> Prior:
    for share, limits in _START_RANGES:
        if first_over_peak < share:
            return Prior(*limits, f"the first catch is under {share:.0%} of the largest", default=True, year=year)
    if year <= _LIGHT_FISHING_ENDS:
        return Prior(0.4, 0.8, f"catches begin by {_LIGHT_FISHING_ENDS}", default=True, year=year)
    return Prior(0.2, 0.6, f"catches begin large, after {_LIGHT_FISHING_ENDS}", default=True, year=year)


def _middle(middle: Prior, relative: FloatArray, position: int, peak: int) -> Prior:
    medium_before_peak = middle.default and (middle.low, middle.high) == (0.2, 0.6) and position < peak
    if medium_before_peak and relative[max(position - 5, 0)] < 0.33 * relative[peak]:
        return evolve(middle, low=0.4, high=0.8, source="catches were small five years before")
    return middle


def _end(end: Prior, middle: Prior, last_over_largest: float) -> Prior:
    if not end.default or end.low <= middle.low:
        return end
    high = middle.high
    if high == 0.4:
        high = next((top for share, top in _END_CEILINGS if last_over_largest < share and top > middle.low), high)
    return evolve(end, low=middle.low, high=high, source="no higher than in the middle year")


def _k(k: Prior, largest_catch: float, r: Prior, end: Prior) -> Prior:
    if not k.default:
        return evolve(k, shape="log-normal")
    biomass, multiple = ("high", 10) if end.low + end.high > 1 else ("low", 6)
    unit = largest_catch / ((r.low + r.high) / 2)
    source = f"largest catch and r, for a {biomass} final biomass"
    return Prior(2 * unit, multiple * unit, source, default=True, shape="log-normal")
