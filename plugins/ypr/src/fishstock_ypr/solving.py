"""Reference points as multiples of the current F. Each is a root, and None where there is none."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fishstock.model import FloatArray, Recruitment
from fishstock_ypr.thompson_bell import Schedule, spawning_ratio, ssb_per_recruit, yield_per_recruit, yield_slope

#: The RMMB that defines F50: Siddeek and Al-Hosni (1998).
HALF = 0.5

#: A multiple of the current F that is far beyond anything observed.
FAR = 5.0

#: The slope of the yield curve at F0.1, as a share of its slope with no fishing.
_MARGINAL_YIELD = 0.1

#: Yearly rates of F, at the age that is fished hardest, between which roots are bracketed.
_LADDER = np.concatenate([[0.0], np.geomspace(1e-3, 1e3, 81)])


def _falling_roots(life: Schedule, function: Callable[[ArrayLike], FloatArray]) -> list[float]:
    """Return the multipliers at which `function` falls through 0."""
    from scipy.optimize import brentq

    if life.f.max() < 1e-12:
        return []
    ladder = _LADDER / life.f.max()
    values = function(ladder)
    rungs = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))

    def solve(low: float, high: float) -> float:
        # A root that lies on a rung may round to either side of it.
        if function(low) <= 0 or function(high) >= 0:
            return low if function(low) <= 0 else high
        return float(brentq(lambda x: float(function(x)), low, high, xtol=1e-12 * high))

    return [root for rung in rungs if (root := solve(float(ladder[rung]), float(ladder[rung + 1]))) > 0]


def _first_root(life: Schedule, function: Callable[[ArrayLike], FloatArray]) -> float | None:
    return next(iter(_falling_roots(life, function)), None)


def f_max(life: Schedule) -> float | None:
    """Return the multiplier of the highest peak of yield.

    Under an F so high that fish last a single step, yield can climb again. A far hump that this overtops is no peak.
    """
    peaks = _falling_roots(life, lambda x: yield_slope(life, x))
    if not peaks:
        return None
    limit = yield_per_recruit(life, _LADDER[-1] / life.f.max()) * (1 + 1e-9)
    heights = dict(zip(peaks, yield_per_recruit(life, peaks), strict=True))
    return max((x for x in peaks if x <= FAR or heights[x] > limit), key=heights.__getitem__, default=None)


def f_01(life: Schedule) -> float | None:
    """Return the multiplier at which the slope of the yield curve is a tenth of its slope at 0."""
    slope = _MARGINAL_YIELD * yield_slope(life, 0.0)
    return _first_root(life, lambda x: yield_slope(life, x) - slope)


def f_at_ratio(life: Schedule, ratio: float) -> float | None:
    """Return the multiplier that leaves the RMMB `ratio`."""
    return _first_root(life, lambda x: spawning_ratio(life, x) - ratio)


def f_rep(life: Schedule, replacement: float) -> float | None:
    """Return the multiplier at which SSB per recruit is `replacement`: Sissenwine and Shepherd (1987)."""
    return _first_root(life, lambda x: ssb_per_recruit(life, x) - replacement)


def replacement_ssb(recruitment: Recruitment) -> float:
    """Return the median of SSB over recruits: the SSB per recruit at which half the year classes replace it."""
    return float(np.median(recruitment.ssb / recruitment.recruits))


def solve_all(life: Schedule, target_spr: float, replacement: float | None) -> dict[str, float | None]:
    """Return every reference point by name."""
    return {
        "f_max": f_max(life),
        "f_01": f_01(life),
        "f_50": f_at_ratio(life, HALF),
        "f_target": f_at_ratio(life, target_spr),
        "f_rep": None if replacement is None else f_rep(life, replacement),
    }
