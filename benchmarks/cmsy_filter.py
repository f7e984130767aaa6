"""Time the compiled CMSY filter beside vectorised NumPy versions of it, and time whole fits.

python benchmarks/cmsy_filter.py
"""

import math
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import NormalDist

import numpy as np
from attrs import evolve

import fishstock
from fishstock.dynamics import catch_rule_priors, trailing_mean
from fishstock.model import FloatArray, Stock
from fishstock_cmsy import CMSY
from fishstock_cmsy.constants import CATCH_CV, PROCESS_SD, START_JITTER_SD
from fishstock_cmsy.histories import Effort, Filter, yearly_limits
from fishstock_cmsy.options import Options

EXAMPLES = Path(__file__).parents[1] / "examples"
PAIRS, REPEATS = 10_000, 7
EFFORT = Effort()
CATCH_SD = math.sqrt(math.log1p(CATCH_CV["2017"] ** 2))

#: NumPy is quickest on blocks of pairs that stay in the cache.
BLOCK = 1_000

NORMAL = np.array([NormalDist().inv_cdf((i + 0.5) / 4096) for i in range(4096)])
TABLES = {sd: np.exp(sd * NORMAL) for sd in (PROCESS_SD, CATCH_SD)}

Errors = Callable[[float, int, np.random.Generator], FloatArray]


def drawn_errors(sd: float, size: int, rng: np.random.Generator) -> FloatArray:
    return np.exp(sd * rng.standard_normal(size))


def table_errors(sd: float, size: int, rng: np.random.Generator) -> FloatArray:
    """Look errors up in a table, as the compiled filter does: four places from each 64 random bits."""
    places = rng.bit_generator.random_raw(size // 4 + 1).view(np.uint16)[:size] >> 4
    return TABLES[sd].take(places)


def numpy_filter(stock: Stock, r: FloatArray, k: FloatArray, errors: Errors) -> int:
    """Advance a block's histories together, drop those that fail, and count the pairs and starts that are viable."""
    rng, priors = np.random.default_rng(1), catch_rule_priors(stock)
    catches, limits = trailing_mean(stock.catch.values), yearly_limits(stock.catch.years, priors)
    grid = np.linspace(priors["depletion_start"].low, priors["depletion_start"].high, EFFORT.starts)
    viable = 0
    for first in range(0, r.size, BLOCK):
        starts = (grid * np.exp(START_JITTER_SD * rng.standard_normal((BLOCK, grid.size)))).ravel()
        p, slot = np.repeat(starts, EFFORT.replicates), np.repeat(np.arange(starts.size), EFFORT.replicates)
        pair = first + slot // grid.size
        rate, over_k = r[pair], 1 / k[pair]
        for catch, (low, high) in zip(catches, limits, strict=True):
            alive = p >= low if np.isinf(high) else (p >= low) & (p <= high)
            if not alive.all():
                p, slot, rate, over_k = p[alive], slot[alive], rate[alive], over_k[alive]
            p += rate * p * (1 - p) * np.minimum(1, 4 * p) * errors(PROCESS_SD, p.size, rng)
            p -= catch * over_k * errors(CATCH_SD, p.size, rng)
        viable += np.unique(slot).size
    return viable


def compiled_filter(stock: Stock, r: FloatArray, k: FloatArray) -> int:
    sieve = Filter(stock.catch.years, trailing_mean(stock.catch.values), catch_rule_priors(stock), CATCH_CV["2017"])
    sieve.run(r, k, EFFORT, np.random.default_rng(1))
    return sieve.viable.size


def cpu_seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """Return the best of several runs."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def compare_filters(stock: Stock) -> None:
    rng, priors = np.random.default_rng(0), catch_rule_priors(stock)
    r, k = (np.exp(rng.uniform(np.log(priors[name].low), np.log(priors[name].high), PAIRS)) for name in "rk")
    filters = {
        "compiled": partial(compiled_filter, stock, r, k),
        "NumPy": partial(numpy_filter, stock, r, k, drawn_errors),
        "NumPy, errors from a table": partial(numpy_filter, stock, r, k, table_errors),
    }
    seconds = {name: cpu_seconds(run) for name, run in filters.items()}
    for name, run in filters.items():
        print(f"  {name:34}{seconds[name]:7.3f} s{seconds[name] / seconds['compiled']:6.1f} x{run():8,} viable")


def time_fit(label: str, stock: Stock, variant: str) -> None:
    def fit() -> None:
        with suppress(fishstock.MethodError):
            CMSY.fit(stock, Options(variant=variant), np.random.default_rng(1))

    seconds = cpu_seconds(fit, 3)
    tracemalloc.start()
    fit()
    print(f"  {label + ', ' + variant:34}{seconds:7.3f} s{tracemalloc.get_traced_memory()[1] / 1e6:6.0f} MB of arrays")
    tracemalloc.stop()


def main() -> None:
    for name in ("king-mackerel", "frigate-tuna"):
        stock = fishstock.load(EXAMPLES / name / "stock.toml")
        print(f"{name}: {PAIRS:,} pairs, {stock.catch.years.size} years")
        compare_filters(stock)
        impossible = evolve(stock.priors, depletion_mid=(0.01, 0.02), mid_year=2021, depletion_end=(0.9, 1.0))
        for variant in ("2017", "2019"):
            time_fit("whole fit", stock, variant)
            time_fit("impossible priors", evolve(stock, priors=impossible), variant)


if __name__ == "__main__":
    main()
