"""Total mortality from the fall in catch with age."""

from typing import final

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from fishstock.dynamics import age_at_length
from fishstock.model import FloatArray, MethodError
from fishstock_ypr import arguments

_FEWEST_POINTS = 3

#: Points under this share of the peak rest on a few fish, and are used only to make up the fewest.
_THIN = 0.01

#: Above this share of linf, a fish's length says more about how it grew than about its age.
_LONGEST = 0.9


@final
@frozen(eq=False)
class CatchCurve:
    """The yearly total mortality `z`, and its standard error.

    `log_catch` is NaN at the `ages` with no catch, and `fitted` is NaN at those that the line was not fitted to.
    """

    z: float
    se: float
    ages: FloatArray
    log_catch: FloatArray
    fitted: FloatArray

    @property
    def used(self) -> slice:
        """The positions of the points on the line."""
        positions = np.flatnonzero(~np.isnan(self.fitted))
        return slice(int(positions[0]), int(positions[-1]) + 1)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% limits of Z, by Student's t, and no lower than 0."""
        from scipy.special import stdtrit

        reach = float(stdtrit(self.used.stop - self.used.start - 2, 0.975)) * self.se
        return max(self.z - reach, 0.0), self.z + reach


def catch_curve(ages: ArrayLike, counts: ArrayLike) -> CatchCurve:
    """Return Z as minus the slope of ln catch on age, from one age past the peak.

    The line ends before the first age with no catch, or with under 1% of the peak's. Raises `MethodError` if the catch
    does not fall over at least three ages, and `InputError` for bad arguments.
    """
    axis, catch = arguments.frequencies("ages", ages, counts)
    return _descending_limb(axis, catch, catch)


def length_converted_catch_curve(mids: ArrayLike, counts: ArrayLike, *, linf: float, k: float) -> CatchCurve:
    """Return Z as minus the slope of ln(n/dt) on relative age, where dt is the time to grow through a length class.

    The line starts one class past the largest count, and leaves out classes that reach past 0.9 linf. The `ages` are
    counted from t0. Raises as `catch_curve` does.
    """
    lengths, catch = arguments.frequencies("mids", mids, counts)
    arguments.positive(linf=linf, k=k)
    half = (lengths[-1] - lengths[0]) / (lengths.size - 1) / 2
    kept = lengths + half <= _LONGEST * linf * (1 + 1e-9)
    if catch[kept].sum() <= catch.sum() / 2:
        raise MethodError(
            f"the catch curve has too little to go on: half or more of the fish are not below {_LONGEST:g} linf. "
            "Check linf, and that it is in the unit of the lengths."
        )
    young, old = (age_at_length(lengths[kept] + edge, linf, k) for edge in (-half, half))
    return _descending_limb((young + old) / 2, catch[kept] / (old - young), catch[kept])


def _descending_limb(ages: FloatArray, rates: FloatArray, counts: FloatArray) -> CatchCurve:
    if not counts.any():
        raise MethodError("the catch curve is empty: no fish were caught.")
    first = int(counts.argmax()) + 1
    limb = np.append(counts[first:], 0)
    caught, thick = int((limb <= 0).argmax()), int((limb < _THIN * counts.max()).argmax())
    if caught < _FEWEST_POINTS:
        course = f"rises to age {ages[first - 1]:.3g} and has {caught} point{'s' * (caught != 1)} after it"
        raise MethodError(
            f"the catch curve {course}, where a slope needs {_FEWEST_POINTS}. It gives no total mortality: "
            "check that old fish were sampled, and that the last age is not a plus group."
        )
    used = slice(first, first + max(thick, _FEWEST_POINTS))
    log_catch = np.log(np.where(rates > 0, rates, np.nan))
    x, y = ages[used] - ages[used].mean(), log_catch[used]
    slope = float(x @ y / (x @ x))
    if slope >= -1e-9:
        raise MethodError(
            f"the catch curve rises or is level from age {ages[first]:.3g} on, so it gives no total mortality. "
            "Check the ages, and whether the gear or the recruitment changed."
        )
    fitted = np.full(ages.size, np.nan)
    fitted[used] = y.mean() + slope * x
    se = float(np.sqrt(np.sum((y - fitted[used]) ** 2) / (x.size - 2) / (x @ x)))
    return CatchCurve(-slope, se, ages, log_catch, fitted)
