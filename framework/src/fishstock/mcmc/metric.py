"""Learn the posterior's scales and correlations from warm-up draws and their gradients.

The metric is a triangular map from whitened coordinates z to parameters x:

    x[i] = scale[i] z[i] + sum_j arrow[j, i] x[j] + sum_l band[l, i] x[i - 1 - l]

with j over the global parameters before i, and l over the bandwidth. It is a sparse Cholesky factor of the precision
matrix, and a dense one when every parameter is global. It is fitted, a row at a time, to make the whitened gradient as
near to -z as it can: the Fisher divergence that nutpie minimises for diagonal and low-rank metrics. For a normal
posterior the fit is exact from a handful of draws, wherever they lie, so the warm-up can be short.
"""

from typing import NamedTuple

import numpy as np
from numba import float64, int64, void

from fishstock.compiled import jit
from fishstock.mcmc.target import REORDER, Array

# The kernel keeps this many lags in registers, so the band always has room for them.
FEWEST_LAGS = 2
DRAWS_PER_COEFFICIENT = 3
RIDGE = 1e-7


class Metric(NamedTuple):
    scale: Array
    arrow: Array
    band: Array


def unit_metric(size: int, n_global: int, bandwidth: int) -> Metric:
    return Metric(np.ones(size), np.zeros((n_global, size)), np.zeros((max(bandwidth, FEWEST_LAGS), size)))


def fit_metric(draws: Array, gradients: Array, previous: Metric, bandwidth: int) -> Metric:
    """Fit to draws indexed (..., parameter). A parameter that did not move keeps its `previous` scale."""
    metric = Metric(previous.scale.copy(), np.zeros_like(previous.arrow), np.zeros_like(previous.band))
    _fit(_centred(draws), _centred(gradients), bandwidth, *metric)
    return metric


def _centred(values: Array) -> Array:
    by_parameter = values.reshape(-1, values.shape[-1]).T.copy()
    by_parameter -= by_parameter.mean(axis=1, keepdims=True)
    return by_parameter


@jit(fastmath=REORDER)
def _dot(left: Array, i: int, right: Array, j: int) -> float:
    total = 0.0
    for draw in range(left.shape[1]):
        total += left[i, draw] * right[j, draw]
    return total


@jit(fastmath=REORDER)
def _eliminate(products: Array, count: int) -> None:
    """Regress the last two of `count` + 2 variables on the others, in their matrix of products, by Gauss-Jordan steps.

    Their columns then hold the coefficients, and their diagonal the residual sums of squares.
    """
    for pivot in range(count):
        inverse = 1 / products[pivot, pivot] if products[pivot, pivot] > 0 else 0.0
        for column in range(pivot + 1, count + 2):
            products[pivot, column] *= inverse
        for row in range(count + 2):
            if row != pivot:
                for column in range(pivot + 1, count + 2):
                    products[row, column] -= products[row, pivot] * products[pivot, column]


_MATRIX = float64[:, ::1]


@jit(void(_MATRIX, _MATRIX, int64, float64[::1], _MATRIX, _MATRIX), fastmath=REORDER)
def _fit(draws: Array, scores: Array, bandwidth: int, scale: Array, arrow: Array, band: Array) -> None:
    """Going from the last parameter to the first, turn each gradient in `scores` into that of the margin so far."""
    size, n_draws = draws.shape
    n_global = arrow.shape[0]
    parents = np.empty(n_global + bandwidth + 1, np.int64)
    products = np.empty((parents.size + 1, parents.size + 1))
    for i in range(size - 1, -1, -1):
        globals_used = min(i, n_global, n_draws // DRAWS_PER_COEFFICIENT)
        count = globals_used + max(0, min(bandwidth, i - n_global))
        for a in range(count + 1):
            parents[a] = a if a < globals_used else i - (count - a)
            for b in range(a + 1):
                products[a, b] = products[b, a] = _dot(draws, parents[a], draws, parents[b])
            products[a, a] *= 1 + RIDGE
            products[a, count + 1] = products[count + 1, a] = _dot(draws, parents[a], scores, i)
        products[count + 1, count + 1] = _dot(scores, i, scores, i) * (1 + RIDGE)
        _eliminate(products, count)
        variance = np.sqrt(products[count, count] / products[count + 1, count + 1])
        if not 0 < variance < np.inf:
            continue
        scale[i] = np.sqrt(variance)
        for a in range(count):
            slope = products[a, count] + variance * products[a, count + 1]
            parent = parents[a]
            if a < globals_used:
                arrow[parent, i] = slope
            else:
                band[i - 1 - parent, i] = slope
            for draw in range(n_draws):
                scores[parent, draw] += slope * scores[i, draw]
