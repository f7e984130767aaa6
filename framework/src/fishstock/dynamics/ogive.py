"""The logistic curve of selectivity and of maturity."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fishstock.model import FloatArray


def logistic(x: ArrayLike, x50: ArrayLike, x95: ArrayLike) -> FloatArray:
    """Return 1 / (1 + exp(-ln 19 (x - x50) / (x95 - x50))): the share selected or mature at a length or age x."""
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * math.log(19) * np.subtract(x, x50) / np.subtract(x95, x50)))
