"""The compiled loops of the plain Schaefer model: P(t + 1) = P + r P (1 - P) - C(t)/k, from P = 1.

Catch and k are both in units of the largest catch. The inner loops run over draws, so that they vectorise.
"""

import numpy as np

from fishstock.compiled import jit
from fishstock.model import FloatArray

#: k is sought from the largest catch to this many times it.
LARGEST_K = 200.0

#: Where a stock has come back from near collapse, its final depletion turns on the last digits of k.
_HALVINGS = 40

#: The draws that are bisected together: few enough to stay in the processor's nearest cache.
_BLOCK = 512


@jit(inline="always")
def _advance(depletion: FloatArray, r: FloatArray, over_k: FloatArray, catch: float) -> None:
    """Move every draw on by a year. A stock that reaches 0 stays there."""
    for i in range(depletion.size):
        now = depletion[i]
        following = now + r[i] * now * (1.0 - now) - catch * over_k[i]
        depletion[i] = following if following > 0.0 else 0.0


@jit("f8[::1](f8[::1], f8[::1], f8[::1])")
def solve_k(r: FloatArray, final: FloatArray, catch: FloatArray) -> FloatArray:
    """Return, by bisection on 1/k, the k at which each r leads to the depletion `final` at the start of the last year.

    Where there is no such k, the answer lies at an end of the search or misses `final`: the caller must check.
    """
    k = np.empty(r.size)
    for first in range(0, r.size, _BLOCK):
        rate, target = r[first : first + _BLOCK], final[first : first + _BLOCK]
        over_k, depletion = np.full(rate.size, (1 + 1 / LARGEST_K) / 2), np.empty(rate.size)
        step = (1 - 1 / LARGEST_K) / 2
        for _ in range(_HALVINGS):
            depletion[:] = 1.0
            for year in range(catch.size - 1):
                _advance(depletion, rate, over_k, catch[year])
            step /= 2
            for i in range(rate.size):
                over_k[i] += step if depletion[i] > target[i] else -step
        for i in range(rate.size):
            k[first + i] = 1 / over_k[i]
    return k


@jit("f8[:, ::1](f8[::1], f8[::1], f8[::1])")
def histories(r: FloatArray, k: FloatArray, catch: FloatArray) -> FloatArray:
    """Return depletion at the start of each year and after the last, shaped (year, draw)."""
    found, depletion, over_k = np.ones((catch.size + 1, r.size)), np.ones(r.size), 1 / k
    for year in range(catch.size):
        _advance(depletion, r, over_k, catch[year])
        for i in range(r.size):
            found[year + 1, i] = depletion[i]
    return found
