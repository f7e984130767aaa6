"""A length sample split into normal components: Bhattacharya (1967), Biometrics 23: 115-135."""

import math
from typing import final

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from fishstock.model import FloatArray, MethodError
from fishstock_ypr import arguments
from fishstock_ypr.mixture import class_edges, normal_shares, refine

#: Neighbours whose means are fewer standard deviations apart than this cannot be told apart.
SEPARABLE = 2.0

#: Larger samples count as this many fish: they are raised or clustered, and no real mode is so exactly normal.
MOST_FISH = 5000.0

_FEWEST_CLASSES = 3
_MOST_COMPONENTS = 10


@final
@frozen(eq=False)
class Modes:
    """Normal components in order of length, and the `fitted` count in each class.

    `separations` are the gaps between neighbours' means, over the mean of their two sds.
    """

    means: FloatArray
    sds: FloatArray
    numbers: FloatArray
    fitted: FloatArray

    @property
    def separations(self) -> FloatArray:
        return np.asarray(np.diff(self.means) / ((self.sds[:-1] + self.sds[1:]) / 2))

    @property
    def warnings(self) -> list[str]:
        """A sentence for each pair of neighbours that cannot be told apart, or for a mode that stands alone."""
        if self.means.size == 1:
            return ["The sample has a single mode, which may hold several ages."]
        return [
            f"The modes at {self.means[left]:.3g} and {self.means[left + 1]:.3g} are only {gap:.1f} sd apart, "
            "so the split between them is unreliable."
            for left, gap in enumerate(self.separations)
            if gap < SEPARABLE
        ]


def bhattacharya(mids: ArrayLike, counts: ArrayLike) -> Modes:
    """Split the numbers of fish measured in each class into normal components.

    Within one component, ln(n[i+1]/n[i]) falls along a straight line that crosses 0 at its mean, with the slope
    -width/sd^2. The longest straight stretch from the left gives the first component, which is taken away before the
    next. All are then refined by maximum likelihood. Raises `MethodError` if there is no mode, and `InputError`.
    """
    lengths, measured = arguments.frequencies("mids", mids, counts)
    shrink = max(measured.sum() / MOST_FISH, 1.0)
    found = _peel(measured / shrink)
    if not found:
        raise MethodError(
            f"the sample of {measured.sum():,.0f} fish has no separable modes: its counts nowhere rise and fall as a "
            "normal curve does. Measure more fish, or regroup them with `class_width`."
        )
    positions, spreads, numbers = refine(measured / shrink, np.array(found)).T
    edges = class_edges(lengths)
    means, sds = edges[0] + positions * (edges[1] - edges[0]), spreads * (edges[1] - edges[0])
    return Modes(means, sds, numbers * shrink, numbers * shrink @ normal_shares(edges, means, sds))


def _peel(counts: FloatArray) -> list[tuple[float, float, float]]:
    """Return the (mean, sd, number) of each component in turn from the left, with lengths in classes."""
    edges, left = np.arange(counts.size + 1.0), counts.copy()
    found: list[tuple[float, float, float]] = []
    start = 0
    while start <= counts.size - _FEWEST_CLASSES and len(found) < _MOST_COMPONENTS:
        stretch = _straight_stretch(left[start:], counts[start:])
        if stretch is None:
            start += 1
            continue
        classes, peak, sd = stretch
        mean, within = start + peak, slice(start, start + classes)
        shares = normal_shares(edges, np.array(mean), np.array(sd))
        number = float(left[within].sum() / shares[within].sum())
        found.append((mean, sd, number))
        left -= number * shares
        start = max(math.ceil(mean + sd / 2), start + 1)
    return found


def _straight_stretch(left: FloatArray, counts: FloatArray) -> tuple[int, float, float] | None:
    """Return the classes, mean and sd of the longest straight, falling stretch from the first class, if any.

    Successive log ratios share a count, so their errors are not independent. Their line is therefore fitted as the
    parabola in ln n that it is the slope of, with each class weighted by its Poisson precision.
    """
    usable = int(np.append(left < 1, True).argmax())
    if usable < _FEWEST_CLASSES:
        return None
    logs, precision = np.log(left[:usable]), left[:usable] ** 2 / counts[:usable]
    powers = np.vander(np.arange(usable) + 0.5, 3)
    ends = slice(_FEWEST_CLASSES - 1, None)
    covariance = np.linalg.inv(np.cumsum(np.einsum("i,ij,ik->ijk", precision, powers, powers), axis=0)[ends])
    moments = np.cumsum((precision * logs)[:, None] * powers, axis=0)[ends]
    fits = np.einsum("ijk,ik->ij", covariance, moments)
    chi_square = np.cumsum(precision * logs**2)[ends] - np.sum(fits * moments, axis=1)
    freedom = np.arange(len(fits))
    straight = chi_square <= freedom + 2 * np.sqrt(2 * freedom) + 1
    falling = fits[:, 0] < -2 * np.sqrt(np.abs(covariance[:, 0, 0]))
    for end in np.flatnonzero(straight & falling)[::-1]:
        curvature, slope, _ = fits[end]
        classes, peak = int(end) + _FEWEST_CLASSES, float(-slope / (2 * curvature))
        if 0 <= peak <= classes:
            return classes, peak, math.sqrt(max(-0.5 / curvature - 1 / 12, 1 / 12))  # Less the variance of grouping.
    return None
