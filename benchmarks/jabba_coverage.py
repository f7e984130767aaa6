"""Simulate stocks from the JABBA model, fit them with the priors that they were drawn from, and count coverage.

    python benchmarks/jabba_coverage.py

If the density and the sampler are right, each 95% interval covers the truth in 95% of stocks. With 500 stocks the
standard error is 1%, and 92-98% passes.
"""

import argparse
import sys
import time

import numpy as np

import fishstock
from fishstock import AbundanceIndex, CatchSeries, Stock

PASS = (0.92, 0.98)
YEARS = np.arange(1981, 2021)
#: A fishery that grows to a little above the MSY of the priors' medians, and is then cut back.
CATCH = np.interp(YEARS, [1981, 1996, 2004, 2012, 2020], [100, 900, 900, 500, 550])
INDEX_YEARS = 25
CATCHABILITY = 0.002
OPTIONS = {
    "r": {"median": 0.3, "log_sd": 0.35},
    "k": {"median": 10_000, "log_sd": 0.4},
    "psi": {"median": 0.85, "log_sd": 0.15},
    "q_prior": "log",
    "catch_cv": 0.1,
    "obs_error": 0.2,
    "estimate_obs_error": False,
}


def simulate(rng: np.random.Generator) -> tuple[Stock, dict[str, float]] | None:
    """Return a Schaefer stock and its true values, or None if it passes a soft limit."""
    r, k, psi = (rng.lognormal(np.log(OPTIONS[name]["median"]), OPTIONS[name]["log_sd"]) for name in ("r", "k", "psi"))
    process_sd = rng.gamma(4, 1 / 0.01) ** -0.5
    depletion = [psi * rng.lognormal(0, process_sd)]
    for catch in CATCH[:-1] * rng.lognormal(0, OPTIONS["catch_cv"], YEARS.size - 1):
        now = depletion[-1]
        depletion.append(max(now + r * now * (1 - now) - catch / k, 0.001) * rng.lognormal(0, process_sd))
    if process_sd > 0.2 or min(depletion) < 0.02 or max(depletion) > 1.3:
        return None
    index = CATCHABILITY * k * np.array(depletion[-INDEX_YEARS:]) * rng.lognormal(0, OPTIONS["obs_error"], INDEX_YEARS)
    stock = Stock(
        name="simulated",
        catch=CatchSeries(YEARS, CATCH),
        indices=[AbundanceIndex(YEARS[-INDEX_YEARS:], index)],
        methods={"jabba": OPTIONS},
    )
    return stock, {"r": r, "k": k, "b_bmsy": 2 * depletion[-1]}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stocks", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    sides: dict[str, list[int]] = {"r": [], "k": [], "b_bmsy": []}
    seconds, converged, redrawn = [], 0, 0
    for number in range(arguments.stocks):
        while (simulated := simulate(rng)) is None:
            redrawn += 1
        stock, truth = simulated
        began = time.process_time()
        result = fishstock.assess(stock, methods=["jabba"], seed=number).results[0]
        seconds.append(time.process_time() - began)
        converged += bool(result.converged)
        found = {**result.parameters, "b_bmsy": result.status.b_bmsy}
        for name, value in truth.items():
            sides[name].append(int(value > found[name].high) - int(value < found[name].low))

    print(f"{arguments.stocks} stocks ({redrawn} more passed a soft limit). {converged} fits converged.")
    print(f"Median CPU seconds a fit: {np.median(seconds):.2f}")
    passed = True
    for name, side in sides.items():
        below, covered, above = (side.count(place) / len(side) for place in (-1, 0, 1))
        print(f"{name:7} covered {covered:.1%}, truth below {below:.1%}, above {above:.1%}")
        passed &= PASS[0] <= covered <= PASS[1]
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
