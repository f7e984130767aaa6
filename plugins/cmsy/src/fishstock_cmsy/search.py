"""Which r-k pairs each variant tries, and when it tries more."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from attrs import evolve

from fishstock.model import FloatArray, Prior
from fishstock_cmsy.histories import Effort, Filter

#: With fewer viable histories than this there is no estimate.
FEWEST_VIABLE = 5

#: With fewer than this after one further attempt, the errors are doubled.
SCARCE = 50

_ATTEMPTS = 3
_PAIRS_2017, _ENOUGH_2017 = 10_000, 1_000
_PAIRS_2019, _ENOUGH_2019 = 20_000, 400

#: Of ln r and ln k, in the 2019 variant.
_CORRELATION = -0.607

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2

_Pairs = tuple[FloatArray, FloatArray]


def search_2017(sieve: Filter, priors: Mapping[str, Prior], rng: np.random.Generator) -> Prior:
    """Fill `sieve` from log-uniform pairs, and return the prior of k as it was used.

    A default range of k reaches further down where viable pairs crowd its lower end. The user's range is never left.
    """
    r, k = priors["r"], priors["k"]
    sieve.run(*_log_uniform((r.low, r.high), (k.low, k.high), _PAIRS_2017, rng), Effort(), rng)

    crowding = (sieve.viable["k"] < 1.1 * k.low) & (sieve.viable["r"] < (r.low + r.high) / 2)
    if k.default and crowding.sum() > 10:
        k = evolve(k, low=k.low / 2, source=f"{k.source}; lower end halved, as viable pairs reached it")
        sieve.run(*_log_uniform((r.low, r.high), (k.low, k.high), _PAIRS_2017, rng), Effort(), rng)

    k_range = (k.low, k.high)

    def closer_pairs(attempt: int) -> _Pairs:
        nonlocal k_range
        if (found := sieve.viable["k"]).size:
            k_range = (_log_midpoint(k_range[0], found.min()), _log_midpoint(k_range[1], found.max()))
        return _log_uniform((r.low, r.high), k_range, attempt * _PAIRS_2017, rng)

    attempts, effort = _try_harder(sieve, closer_pairs, _ENOUGH_2017, rng)

    viable = sieve.viable
    if viable.size >= FEWEST_VIABLE and np.sum(viable["r"] > 0.9 * r.high) < 5:
        # The estimate of r rests on the tip of the viable cloud, so look there again.
        tip_r = float(np.quantile(viable["r"], 0.6))
        tip_k = (max(0.8 * viable["k"].min(), 0 if k.default else k.low), viable["k"][viable["r"] >= tip_r].max())
        sieve.run(*_log_uniform((tip_r, r.high), tip_k, max(1, 2 * attempts) * _PAIRS_2017, rng), effort, rng)
    return k


def search_2019(sieve: Filter, priors: Mapping[str, Prior], rng: np.random.Generator) -> Prior:
    """Fill `sieve` from bivariate log-normal pairs, and return the prior of k."""

    def pairs(attempt: int) -> _Pairs:
        return log_normal(priors["r"], priors["k"], attempt * _PAIRS_2019, rng)

    sieve.run(*pairs(1), Effort(), rng)
    _try_harder(sieve, pairs, _ENOUGH_2019, rng)
    return priors["k"]


def _try_harder(
    sieve: Filter, pairs: Callable[[int], _Pairs], enough: int, rng: np.random.Generator
) -> tuple[int, Effort]:
    """Try more pairs until over `enough` histories are viable. Return the attempts made and the last one's effort."""
    attempt, effort = 0, Effort()
    while sieve.viable.size <= enough and attempt < _ATTEMPTS:
        attempt += 1
        desperate = attempt >= 2 and sieve.viable.size < SCARCE
        effort = Effort(starts=21, replicates=6, widening=2.0) if desperate else effort._replace(replicates=6)
        sieve.run(*pairs(attempt), effort, rng)
    return attempt, effort


def _log_midpoint(first: float, second: float) -> float:
    return math.sqrt(first) * math.sqrt(second)


def _log_uniform(r: tuple[float, float], k: tuple[float, float], size: int, rng: np.random.Generator) -> _Pairs:
    along_r, along_k = _lattice(size, rng)
    return r[0] * (r[1] / r[0]) ** along_r, k[0] * (k[1] / k[0]) ** along_k


def _lattice(size: int, rng: np.random.Generator) -> _Pairs:
    """Return points of the unit square, each uniform, that leave no clumps or holes: results then vary less by seed."""
    count, (shift_x, shift_y) = np.arange(size), rng.random(2)
    return (count + shift_x) / size, (count * _GOLDEN_RATIO + shift_y) % 1


def log_normal(r: Prior, k: Prior, size: int, rng: np.random.Generator) -> _Pairs:
    """Draw correlated log-normal pairs, for which each range is 2 sd either side of the mean."""
    z_r, own = rng.standard_normal((2, size))
    z_k = _CORRELATION * z_r + math.sqrt(1 - _CORRELATION**2) * own
    return r.low * (r.high / r.low) ** (0.5 + z_r / 4), k.low * (k.high / k.low) ** (0.5 + z_k / 4)
