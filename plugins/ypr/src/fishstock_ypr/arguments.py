"""Checks on what callers pass to the public functions."""

import numpy as np
from numpy.typing import ArrayLike

from fishstock.model import FloatArray, InputError


def amounts(name: str, values: ArrayLike) -> FloatArray:
    """Return `values` as floats, if all are finite and 0 or more."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must hold numbers only, in rows of equal length.") from None
    if not array.size or not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{name}: must hold numbers that are 0 or more, with none missing.")
    return array


def positive(**values: float) -> None:
    """Refuse any of the named values that is not above 0."""
    if wrong := {name: value for name, value in values.items() if not 0 < value < np.inf}:
        raise InputError(*(f"{name}: must be above 0, but is {value:g}." for name, value in wrong.items()))


def frequencies(name: str, classes: ArrayLike, counts: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return evenly spaced rising `classes`, such as ages or mid-lengths, and the count in each."""
    axis, numbers = amounts(name, classes), amounts("counts", counts)
    if axis.ndim != 1 or axis.size < 2 or numbers.shape != axis.shape:
        raise InputError(f"{name}: must be a list of two or more, with one count for each.")
    steps = np.diff(axis)
    if (steps <= 0).any():
        raise InputError(f"{name}: {axis[1:][steps <= 0][0]:g} is out of order. Put them in rising order.")
    if (odd := np.abs(steps - steps[0]) > 0.02 * steps[0]).any():
        raise InputError(f"{name}: must be evenly spaced, but the step changes after {axis[:-1][odd][0]:g}.")
    return axis, numbers
