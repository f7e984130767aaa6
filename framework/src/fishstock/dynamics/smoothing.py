"""Smoothers for catch series."""

import numpy as np

from fishstock.model import FloatArray

#: In years: a normal kernel whose quartiles lie 0.75 years either side, as in Froese et al. (2023).
_KERNEL_SD = 1.11195


def gaussian_smooth(values: FloatArray) -> FloatArray:
    """Return the mean with weights exp(-d²/2s²) over years d apart, cut beyond 4s and normalised in each year."""
    apart = np.abs(np.subtract.outer(np.arange(values.size), np.arange(values.size)))
    weights = np.exp(-0.5 * (apart / _KERNEL_SD) ** 2) * (apart <= 4 * _KERNEL_SD)
    return np.asarray(weights @ values / weights.sum(axis=1))


def trailing_mean(values: FloatArray, years: int = 3) -> FloatArray:
    """Return the mean of each year and those just before it, of which there are fewer at the start."""
    return np.array([values[max(0, end - years) : end].mean() for end in range(1, values.size + 1)])
