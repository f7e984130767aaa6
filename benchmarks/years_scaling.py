"""How the time and memory of a fit grow with the number of years, on simulated stocks.

    python benchmarks/years_scaling.py [METHOD]... [--years N]

Ten times the years must cost no more than thirty times the time, and the shorter fit must stay under 500 MB.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import geometric_mean

import numpy as np

import fishstock
from fishstock import AbundanceIndex, CatchSeries, Priors, Stock
from fishstock.dynamics import surplus_production

SEEDS = 5
LARGEST_RATIO = 30
LARGEST_MEGABYTES = 500


def simulated(length: int, seed: int) -> Stock:
    """Return a Schaefer stock with r = 0.4, whose harvest rate rises and falls every 50 years."""
    rng = np.random.default_rng(seed)
    years = np.arange(2020 - length, 2020)
    harvest = 0.16 - 0.13 * np.cos(2 * np.pi * np.arange(length) / 50)
    depletion = [0.85]
    for rate in harvest[:-1]:
        now = depletion[-1]
        depletion.append((now + float(surplus_production(now, 0.4)) - rate * now) * rng.lognormal(0, 0.05))
    return Stock(
        name="simulated",
        catch=CatchSeries(years, 10_000 * harvest * depletion),
        indices=[AbundanceIndex(years, rng.lognormal(np.log(depletion), 0.2))],
        priors=Priors(r=(0.2, 0.8), depletion_start=(0.7, 1), depletion_mid="none", depletion_end=(0.5, 0.95)),
    )


def measure(method: str, length: int) -> tuple[float, int, float]:
    """Return a fit's mean CPU seconds, how many fits converged, and this process's peak memory in MB."""
    fishstock.assess(simulated(20, 0), methods=[method])  # loads the compiled code
    seconds, converged = [], 0
    for seed in range(SEEDS):
        stock = simulated(length, seed)
        began = time.process_time()
        converged += bool(fishstock.assess(stock, methods=[method]).results[0].converged)
        seconds.append(time.process_time() - began)
    return geometric_mean(seconds), converged, peak_bytes() / 1e6


def peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("methods", nargs="*", default=["cmsypp", "bsm", "jabba"])
    parser.add_argument("--years", type=int, default=50, help="of the shorter series (default: %(default)s)")
    arguments = parser.parse_args()
    lengths, failed = (arguments.years, 10 * arguments.years), False
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for method in arguments.methods:
            short, long = found = [fresh.submit(measure, method, length).result() for length in lengths]
            for length, (seconds, converged, megabytes) in zip(lengths, found, strict=True):
                print(
                    f"{method}, {length} years: {seconds:.3f} s, {megabytes:.0f} MB, {converged} of {SEEDS} converged"
                )
            print(f"{method}: {long[0] / short[0]:.1f} times the time", flush=True)
            failed |= long[0] > LARGEST_RATIO * short[0] or short[2] > LARGEST_MEGABYTES
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
