"""Which draws are kept, and what to tell the user when few are."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fishstock.model import FloatArray
from fishstock_ocom.kernel import LARGEST_K

#: From this r on, the yearly Schaefer model has no stable unfished state.
_UNSTABLE_R = 2.0

_DEPLETION_TOLERANCE = 0.01

Mask = NDArray[np.bool_]


def faults(
    r: FloatArray, k: FloatArray, final: FloatArray, depletion: FloatArray, last_catch: float
) -> dict[str, Mask]:
    """Return the draws that fail each test, under words that say what went wrong and where to look.

    `k` and `last_catch` are in units of the largest catch, and `depletion` runs to the year after the last.
    """
    end = "Look at the final depletion (priors.depletion_end, or the option `saturation`)"
    rate = "life_history.m or priors.r"
    at_bound = (k < 1.01) | (k > 0.99 * LARGEST_K)
    missed = np.abs(depletion[-2] - final) > _DEPLETION_TOLERANCE
    return {
        f"r was {_UNSTABLE_R:g} or more. Look at {rate}": r >= _UNSTABLE_R,
        f"no k from 1 to {LARGEST_K:g} times the largest catch led to the final depletion. {end}": at_bound | missed,
        f"the biomass left was less than the last catch. {end}, and at {rate}": depletion[-1] * k <= last_catch,
    }


def commonest(failed: Mapping[str, Mask]) -> str:
    """Return a sentence on the test that rejected most draws. A draw counts under the first test that it fails."""
    table = np.array(list(failed.values()))
    first_failed = table.argmax(axis=0)[table.any(axis=0)]
    return f"Most often, {list(failed)[int(np.bincount(first_failed).argmax())]}."
