"""Growth in length and weight."""

import numpy as np
from numpy.typing import ArrayLike

from fishstock.model import FloatArray


def length_at_age(age: ArrayLike, linf: ArrayLike, k: ArrayLike, t0: ArrayLike = 0.0) -> FloatArray:
    """Return linf (1 - exp(-k (age - t0))), and 0 before t0: von Bertalanffy (1938). Ages are in years."""
    return np.asarray(np.multiply(linf, -np.expm1(-np.multiply(k, np.maximum(np.subtract(age, t0), 0.0)))))


def age_at_length(length: ArrayLike, linf: ArrayLike, k: ArrayLike, t0: ArrayLike = 0.0) -> FloatArray:
    """Return the inverse of `length_at_age`, which is infinite from linf on."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.subtract(t0, np.log1p(-np.minimum(np.divide(length, linf), 1.0)) / np.asarray(k)))


def weight_at_length(length: ArrayLike, weight_a: ArrayLike = 1.0, weight_b: ArrayLike = 3.0) -> FloatArray:
    """Return weight_a length^weight_b."""
    return np.asarray(np.multiply(weight_a, np.power(length, weight_b, dtype=float)))
