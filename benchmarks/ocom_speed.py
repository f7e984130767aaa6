"""Time whole fits of OCOM and CMSY on the same stocks.

python benchmarks/ocom_speed.py
"""

import time
import tracemalloc
from pathlib import Path

import numpy as np
from attrs import evolve

import fishstock
from fishstock import CatchSeries, LifeHistory, Method, Priors, Stock
from fishstock_cmsy import CMSY
from fishstock_ocom import OCOM

EXAMPLES = Path(__file__).parents[1] / "examples"
REPEATS = 15


def measure(method: Method, stock: Stock) -> tuple[float, float]:
    """Return the median CPU seconds of a fit, and the most megabytes of arrays that one holds."""
    method.prepare()
    times = []
    for seed in range(REPEATS):
        started = time.process_time()
        method.fit(stock, method.options(), np.random.default_rng(seed))
        times.append(time.process_time() - started)
    tracemalloc.start()
    method.fit(stock, method.options(), np.random.default_rng(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return float(np.median(times)), peak / 1e6


def main() -> None:
    print(f"{'stock':16}{'years':>6}{'OCOM ms':>9}{'CMSY ms':>9}{'OCOM/CMSY':>11}{'OCOM MB':>9}")
    for name in ("king-mackerel", "frigate-tuna"):
        whole = fishstock.load(EXAMPLES / name / "stock.toml")
        for years in (whole.catch.years.size, 40, 15):
            catch = CatchSeries(whole.catch.years[-years:], whole.catch.values[-years:])
            # M is a setting for the timing, not an estimate for the species.
            stock = evolve(whole, catch=catch, life_history=LifeHistory(resilience="high", m=0.5), priors=Priors())
            (ocom, megabytes), (cmsy, _) = measure(OCOM, stock), measure(CMSY, stock)
            print(f"{name:16}{years:6}{1000 * ocom:9.0f}{1000 * cmsy:9.0f}{ocom / cmsy:11.2f}{megabytes:9.0f}")


if __name__ == "__main__":
    main()
