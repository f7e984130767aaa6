"""The smoother of yearly estimates."""

import numpy as np

from fishstock.model import FloatArray

#: The variances of an estimate, of the step between estimates, and of the start at 0: those of the R package.
_OBSERVATION, _STEP, _START = 1.0, 0.1, 100.0


def smooth(values: FloatArray) -> FloatArray:
    """Return the Kalman smoother of a random walk (Rauch, Tung and Striebel 1965) along the last axis."""
    years = values.shape[-1]
    means, variances = np.empty(values.shape), np.empty(years)
    mean, variance = np.zeros(values.shape[:-1]), _START
    for year in range(years):
        gain = variance / (variance + _OBSERVATION)
        means[..., year] = mean = mean + gain * (values[..., year] - mean)
        variances[year] = (1 - gain) * variance
        variance = variances[year] + _STEP
    for year in reversed(range(years - 1)):
        gain = variances[year] / (variances[year] + _STEP)
        means[..., year] += gain * (means[..., year + 1] - means[..., year])
    return means
