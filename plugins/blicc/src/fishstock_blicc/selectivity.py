"""The four shapes of selectivity: their parameters, their curves, and first guesses read from a sample."""

import numpy as np

from fishstock.dynamics import logistic
from fishstock.model import FloatArray
from fishstock_blicc.options import Shape

#: Each shape's parameters, all lengths. `sl_spread` is sl95 - sl50.
PARAMETERS: dict[Shape, tuple[str, ...]] = {
    "logistic": ("sl50", "sl_spread"),
    "normal": ("peak", "sd"),
    "flat_top": ("peak", "left_sd"),
    "double_normal": ("peak", "left_sd", "right_sd"),
}
DOMES = ("normal", "double_normal")


def selectivity(shape: Shape, parameters: FloatArray, lengths: FloatArray) -> FloatArray:
    """Return the share selected, shaped (..., length), for `parameters` shaped (..., parameter).

    All but the logistic are exp(-(L - peak)² / 2 sd²), where a flat top has an infinite sd to the right of its peak.
    """
    centre, left = parameters[..., :1], parameters[..., 1:2]
    if shape == "logistic":
        return logistic(lengths, centre, centre + left)
    right = np.inf if shape == "flat_top" else parameters[..., -1:]
    return np.asarray(np.exp(-0.5 * ((lengths - centre) / np.where(lengths < centre, left, right)) ** 2))


def first_guess(shape: Shape, mids: FloatArray, counts: FloatArray, width: float) -> list[float]:
    """Return the centres of the priors: the commonest length, and the spread of the fish on each side of it."""
    # Rounded, so that a tie is broken the same way in any unit of length.
    nearby = np.exp(-0.5 * np.round(np.subtract.outer(mids, mids) / max(width, _sd(mids, counts) / 3), 6) ** 2)
    peak = float(mids[np.argmax(np.round(nearby @ counts / counts.sum(), 9))])
    left, right = (
        max(float(np.sqrt(np.average((mids[side] - peak) ** 2, weights=counts[side] + 1e-9))), width / 2)
        for side in (mids <= peak, mids >= peak)
    )
    return {
        "logistic": [max(peak - left, peak / 2), left],
        "normal": [peak, (left + right) / 2],
        "flat_top": [peak, left],
        "double_normal": [peak, left, right],
    }[shape]


def _sd(mids: FloatArray, counts: FloatArray) -> float:
    return float(np.sqrt(np.average((mids - np.average(mids, weights=counts)) ** 2, weights=counts)))
