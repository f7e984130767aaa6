"""How far two runs may differ by rounding and by sampling error.

1. Numbers that agree to a thousandth pass: that much is left by an optimiser.
2. Results of MCMC pass if values differ by under a tenth of the 95% interval's width, and limits by under a quarter.
   With 400 effective draws, those are about 4 and 5 standard errors of the difference.
3. What still differs is fitted again on both sides, with other seeds and the data nudged in their 13th figure. It
   passes as soon as the gap between the two sides is no wider than the spread within one, and fails if it has not
   after six fits a side. Normal noise alone keeps the sides that far apart less than once in 100,000.
"""

import numpy as np

from fishstock.model import FloatArray
from fishstock.testing.contract.quantities import Quantity

FITS_A_SIDE = 6
ROUNDING = 1e-3
SHARE_OF_WIDTH = np.array([0.1, 0.25, 0.25])

_SAMPLED_CHANCE = 0.1


def allowance(quantity: Quantity) -> FloatArray:
    """Return how far each of a quantity's numbers may move, by the first two steps."""
    numbers = quantity.numbers
    if quantity.unit == "year":
        return np.zeros(numbers.shape)
    if quantity.unit == "chance":
        return np.full(numbers.shape, _SAMPLED_CHANCE if quantity.sampled else ROUNDING)
    size = np.fmax(np.abs(numbers), np.abs(numbers[:, :1]))
    rounding = ROUNDING * np.maximum(size, ROUNDING * (1.0 if quantity.unit == "none" else size[:, 0].max()))
    if not quantity.sampled:
        return np.asarray(rounding)
    low, high = numbers[:, 1:2], numbers[:, 2:]
    with np.errstate(all="ignore"):  # A positive quantity's error grows with its size.
        width = np.where(low > 0, np.minimum(size * np.log(high / low), 2 * (high - low)), high - low)
    return np.asarray(np.fmax(rounding, SHARE_OF_WIDTH * width))


def apart(first: FloatArray, second: FloatArray, allowed: FloatArray) -> np.ndarray:
    """Say which numbers differ between two sets of fits, each laid out [fit][year][number], by more than noise."""
    gap = np.maximum(first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0))
    spread = np.maximum(np.ptp(first, axis=0), np.ptp(second, axis=0))
    lost = (np.isnan(first).all(axis=0) & ~np.isnan(second).any(axis=0)) | (
        np.isnan(second).all(axis=0) & ~np.isnan(first).any(axis=0)
    )
    return np.asarray((gap > np.maximum(spread, allowed)) | lost)
