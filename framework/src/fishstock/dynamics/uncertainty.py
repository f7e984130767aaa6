"""Draws of life-history values."""

import math

import numpy as np

from fishstock.model import FloatArray, Trait


def draw_trait(trait: Trait, default_cv: float, size: int, rng: np.random.Generator) -> FloatArray:
    """Return log-normal draws whose median is the trait's value, with its cv or else `default_cv`."""
    log_sd = math.sqrt(math.log1p(trait.cv_or(default_cv) ** 2))
    return trait.value * np.exp(log_sd * rng.standard_normal(size))
