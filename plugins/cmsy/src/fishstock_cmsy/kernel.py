"""The compiled loops: run biomass histories through the filter, and replay those that passed.

P(t + 1) = P + r P (1 - P) min(1, 4P) exp(e) - C(t) exp(z) / k, for depletion P = B/k.

Drawing and exponentiating normal deviates would take most of the time. So exp(e) and exp(z) are read from shuffled
tables of equally likely values. Each year, a pair's stream picks a random place in each table, and its histories read
the values from there on, one each. A history's errors are then independent, and its lane and its pair's stream are all
that is needed to replay it: the filter stores no trajectories.
"""

import numpy as np
from numpy.typing import NDArray

from fishstock.compiled import jit
from fishstock.model import FloatArray, IntArray

Streams = NDArray[np.uint64]

#: The places in a table of errors. A table goes on past them by as many values as a pair has histories.
_TABLE_BITS = 12
TABLE_SIZE = 2**_TABLE_BITS
_PROCESS_SHIFT, _CATCH_SHIFT = np.uint64(64 - _TABLE_BITS), np.uint64(64 - 2 * _TABLE_BITS)
_MASK = np.uint64(TABLE_SIZE - 1)

#: Knuth's MMIX generator. Only its high bits, which are the good ones, are used.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@jit(inline="always")
def _places(state: np.uint64) -> tuple[np.uint64, np.uint64, np.uint64]:
    """Return a place in the table of process errors, one in that of catch errors, and the stream's next state."""
    return state >> _PROCESS_SHIFT, (state >> _CATCH_SHIFT) & _MASK, state * _MULTIPLIER + _INCREMENT


@jit(inline="always")
def _next_year(depletion: float, r: float, harvest: float, process_error: float, catch_error: float) -> float:
    """Return the next year's depletion. `harvest` is the catch over k."""
    production = r * depletion * (1.0 - depletion) * min(1.0, 4.0 * depletion)
    return depletion + production * process_error - harvest * catch_error


@jit("i2[:, ::1](f8[::1], f8[::1], u8[::1], f8[:, ::1], i8, f8[::1], f8[:, ::1], f8[::1], f8[::1], i8[:, ::1])")
def viable_lanes(
    r: FloatArray,
    k: FloatArray,
    streams: Streams,
    starts: FloatArray,
    replicates: int,
    catch: FloatArray,
    limits: FloatArray,
    process_error: FloatArray,
    catch_error: FloatArray,
    rejected: IntArray,
) -> NDArray[np.int16]:
    """Return, for each pair and start, the lane of its first viable replicate, or -1 if none is viable.

    `starts[pair, start]` are depletions, and `limits[year]` the lowest and highest that is viable. The histories that
    fall below and above them are added to `rejected[year]`.

    A pair's histories advance together, a year at a time. One that fails is dropped at once, and costs nothing more.
    """
    pairs, n_starts = starts.shape
    size = n_starts * replicates
    viable = np.full((pairs, n_starts), -1, np.int16)
    depletion, lane = np.empty(size), np.empty(size, np.uint64)
    for pair in range(pairs):
        for start in range(n_starts):
            for i in range(start * replicates, (start + 1) * replicates):
                depletion[i], lane[i] = starts[pair, start], i
        alive, state, rate, over_k = size, streams[pair], r[pair], 1 / k[pair]
        for year in range(catch.size):
            low, high, below, above = limits[year, 0], limits[year, 1], 0, 0
            for i in range(alive):
                below += depletion[i] < low
                above += depletion[i] > high
            if below + above:
                rejected[year, 0] += below
                rejected[year, 1] += above
                passed = 0
                for i in range(alive):  # Packs the survivors to the front, with no branch to mispredict.
                    now = depletion[i]
                    depletion[passed], lane[passed] = now, lane[i]
                    passed += (now >= low) & (now <= high)
                alive = passed
                if alive == 0:
                    break
            e, z, state = _places(state)
            harvest = catch[year] * over_k
            if alive == size:  # Until one fails, the errors lie side by side, and the loop vectorises.
                for i in range(size):
                    j = np.uint64(i)
                    depletion[i] = _next_year(depletion[i], rate, harvest, process_error[e + j], catch_error[z + j])
            else:
                for i in range(alive):
                    j = lane[i]
                    depletion[i] = _next_year(depletion[i], rate, harvest, process_error[e + j], catch_error[z + j])
        for i in range(alive - 1, -1, -1):
            viable[pair, int(lane[i]) // replicates] = lane[i]
    return viable


@jit("f8[:, ::1](f8[::1], f8[::1], u8[::1], u8[::1], f8[::1], f8[::1], f8[::1], f8[::1])")
def replay(
    r: FloatArray,
    k: FloatArray,
    streams: Streams,
    lanes: Streams,
    starts: FloatArray,
    catch: FloatArray,
    process_error: FloatArray,
    catch_error: FloatArray,
) -> FloatArray:
    """Return the depletion of each history at the start of each year, shaped (history, year)."""
    depletion = np.empty((r.size, catch.size))
    for i in range(r.size):
        now, state, lane, over_k = starts[i], streams[i], lanes[i], 1 / k[i]
        for year in range(catch.size):
            depletion[i, year] = now
            e, z, state = _places(state)
            now = _next_year(now, r[i], catch[year] * over_k, process_error[e + lane], catch_error[z + lane])
    return depletion
