"""The compiled loops: run biomass histories through the filter, and replay those that passed.

P(t + 1) = P + r P (1 - P) min(1, 4P) exp(e) - C(t) exp(z) / k, for depletion P = B/k.

Drawing and exponentiating normal deviates would take most of the time. So exp(e) and exp(z) are looked up in tables of
equally likely values, at places chosen by a 64-bit congruential generator. Each history has a stream of its own, whose
first state is all that is needed to replay it: the filter stores no trajectories.
"""

import numpy as np
from numpy.typing import NDArray

from fishstock.compiled import jit
from fishstock.model import FloatArray, IntArray

Streams = NDArray[np.uint64]

_TABLE_BITS = 12
TABLE_SIZE = 2**_TABLE_BITS
_PROCESS_SHIFT, _CATCH_SHIFT = np.uint64(64 - _TABLE_BITS), np.uint64(64 - 2 * _TABLE_BITS)
_MASK = np.uint64(TABLE_SIZE - 1)

#: Knuth's MMIX generator. Only its high bits, which are the good ones, are used.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)

#: SplitMix64: Steele, Lea and Flood (2014), OOPSLA.
_GOLDEN, _MIX_1, _MIX_2 = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)

_ONE = np.uint64(1)


@jit(inline="always")
def _first_state(counter: np.uint64) -> np.uint64:
    """Scramble a counter into the first state of a stream, which is never 0."""
    state = (counter ^ (counter >> np.uint64(30))) * _MIX_1
    state = (state ^ (state >> np.uint64(27))) * _MIX_2
    return (state ^ (state >> np.uint64(31))) | _ONE


@jit(inline="always")
def _next_year(
    depletion: float, state: np.uint64, r: float, harvest: float, process_error: FloatArray, catch_error: FloatArray
) -> tuple[float, np.uint64]:
    """Return the next depletion and state. `harvest` is the catch over k."""
    production = r * depletion * (1.0 - depletion) * min(1.0, 4.0 * depletion)
    gain = production * process_error[state >> _PROCESS_SHIFT]
    loss = harvest * catch_error[(state >> _CATCH_SHIFT) & _MASK]
    return depletion + gain - loss, state * _MULTIPLIER + _INCREMENT


@jit("u8[:, ::1](f8[::1], f8[::1], f8[:, ::1], i8, f8[::1], f8[:, ::1], f8[::1], f8[::1], u8, i8[:, ::1])")
def viable_streams(
    r: FloatArray,
    k: FloatArray,
    starts: FloatArray,
    replicates: int,
    catch: FloatArray,
    limits: FloatArray,
    process_error: FloatArray,
    catch_error: FloatArray,
    seed: np.uint64,
    rejected: IntArray,
) -> Streams:
    """Return, for each pair and start, the stream of its first viable replicate, or 0 if none is viable.

    `starts[pair, start]` are depletions, and `limits[year]` the lowest and highest that is viable. The histories that
    fall below and above them are added to `rejected[year]`.

    A pair's histories advance together, a year at a time, so that the processor can overlap them. Those that pass are
    packed to the front without a branch, and those that fail cost nothing more.
    """
    pairs, n_starts = starts.shape
    size = n_starts * replicates
    viable = np.zeros((pairs, n_starts), np.uint64)
    depletion, history = np.empty(size), np.empty(size, np.int64)
    first_state, state = np.empty(size, np.uint64), np.empty(size, np.uint64)
    for pair in range(pairs):
        for start in range(n_starts):
            for i in range(start * replicates, (start + 1) * replicates):
                seed += _GOLDEN
                first_state[i] = state[i] = _first_state(seed)
                depletion[i], history[i] = starts[pair, start], i
        alive, rate = size, r[pair]
        for year in range(catch.size):
            low, high, harvest = limits[year, 0], limits[year, 1], catch[year] / k[pair]
            passed, above = np.uint64(0), 0
            for i in range(alive):
                now = depletion[i]
                depletion[passed], state[passed] = _next_year(now, state[i], rate, harvest, process_error, catch_error)
                history[passed] = history[i]
                above += now > high
                passed += np.uint64((now >= low) & (now <= high))
            rejected[year, 0] += alive - int(np.int64(passed)) - above
            rejected[year, 1] += above
            alive = int(np.int64(passed))
            if alive == 0:
                break
        for i in range(alive - 1, -1, -1):
            viable[pair, history[i] // replicates] = first_state[history[i]]
    return viable


@jit("f8[:, ::1](f8[::1], f8[::1], f8[::1], u8[::1], f8[::1], f8[::1], f8[::1])")
def replay(
    r: FloatArray,
    k: FloatArray,
    starts: FloatArray,
    streams: Streams,
    catch: FloatArray,
    process_error: FloatArray,
    catch_error: FloatArray,
) -> FloatArray:
    """Return the depletion of each history at the start of each year, shaped (history, year)."""
    depletion = np.empty((r.size, catch.size))
    for i in range(r.size):
        now, state = starts[i], streams[i]
        for year in range(catch.size):
            depletion[i, year] = now
            now, state = _next_year(now, state, r[i], catch[year] / k[i], process_error, catch_error)
    return depletion
