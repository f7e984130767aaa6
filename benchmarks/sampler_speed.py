"""Effective draws per CPU second of CMSY++ and BSM, beside the same model in JAGS and in NumPyro.

    python benchmarks/sampler_speed.py FOLDER

FOLDER holds the 400 training stocks of CMSY++. Needs `jags` on the PATH, and `pip install numpyro`.

For each class of resilience, it takes the two stocks whose prior of r is nearest to the class's, and fits one with
`cmsypp` and the other with `bsm`. The figure is the smaller of bulk and tail ESS, for the worst of r, k and final
depletion. All sides run four chains, count their warm-up and leave out compiling. Ours also counts its convergence
checks and second attempts. NumPyro gets the better of its two metrics.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from convergence_400 import training_stocks
from sampler_speed_jags import run_jags
from sampler_speed_numpyro import run_numpyro

from fishstock import Stock
from fishstock.dynamics import r_prior
from fishstock.mcmc import Target, diagnose
from fishstock.model import FloatArray
from fishstock_cmsypp import density
from fishstock_cmsypp.data import chosen_index
from fishstock_cmsypp.model import Schaefer
from fishstock_cmsypp.posterior import pack, sample_posterior, starts, unpack
from fishstock_cmsypp.priors import specify

NEEDED = {"JAGS": 300, "NumPyro": 10}
TYPICAL_R = {"high": 0.95, "medium": 0.4, "low": 0.16, "very low": 0.04}
OUR_SEEDS = 10
# JAGS gets the longer run where the shorter leaves too few effective draws to measure.
JAGS_ITERATIONS = (6_000, 30_000)
MEASURABLE_ESS = 100
CONSTANTS = (
    *("r_mean", "r_sd", "k_mean", "k_sd", "correlation", "q_sd"),
    *("start_mean", "start_sd", "catch_sd", "index_sd"),
)


def distance(stock: Stock, r: float) -> float:
    prior = r_prior(stock)
    return float(abs(np.log(np.sqrt(prior.low * prior.high) / r)))


def models(stocks: list[Stock]) -> Iterator[tuple[str, Schaefer]]:
    indexed = [stock for stock in stocks if chosen_index(stock, None)]
    for resilience, r in TYPICAL_R.items():
        alike = sorted(indexed, key=partial(distance, r=r))
        for stock, method in zip(alike, ("cmsypp", "bsm"), strict=False):
            assert stock.catch is not None
            model = specify(stock, stock.catch, chosen_index(stock, None) if method == "bsm" else None)
            yield f"{stock.name}: {resilience} resilience, {model.years.size} years, {method}", model


def rivals_data(target: Target, years: int) -> dict[str, FloatArray]:
    """Return the numbers that our log density is given, by name."""
    table = target.table[:, :years]
    observed = np.flatnonzero(table[density.OBSERVED])
    ranges = target.constants[density.RANGES :].reshape(-1, 3).T
    return {
        **{name: target.constants[getattr(density, name.upper())] for name in CONSTANTS},
        **dict(zip(("range_year", "alpha", "beta"), ranges, strict=True)),
        "log_catch": table[density.LOG_CATCH],
        "log_ceiling": table[density.LOG_CEILING],
        "log_index": table[density.LOG_INDEX, observed],
        "index_year": observed.astype(float),
    }


def named(position: FloatArray) -> dict[str, FloatArray]:
    scalars = dict(zip(("log_r", "log_k", "q_score", "log_v", "log_u"), position, strict=False))
    return {**scalars, "states": position[density.N_GLOBAL :: 2], "errors": position[density.N_GLOBAL + 1 :: 2]}


def run_ours(model: Schaefer, target: Target) -> tuple[dict[str, FloatArray], float]:
    """Return the draws of one run, and the effective draws per second over several seeds."""
    began = time.process_time()
    runs = [sample_posterior(model, target, 500, np.random.default_rng(seed)) for seed in range(OUR_SEEDS)]
    rate = sum(run.diagnostics["ess_min"] for run in runs) / (time.process_time() - began)
    draws = unpack(model, target, runs[0].draws)
    return {"r": draws.r, "k": draws.k / model.catch.max(), "depletion": draws.depletion[..., -1]}, rate


def show(side: str, draws: dict[str, FloatArray], rate: float, compiling: float | None = None) -> None:
    found = diagnose(draws)
    medians = "  ".join(f"{name} {np.median(draws[name]):.3g}" for name in ("r", "k", "depletion"))
    compiled = "" if compiling is None else f"  compiling {compiling:.1f} s"
    print(f"  {side:17}{rate:9.1f} /s  ESS {found['ess_min']:5.0f}  R-hat {found['rhat_max']:.3f}  {medians}{compiled}")


def compare(model: Schaefer) -> dict[str, float]:
    """Return our rate as a multiple of each rival's."""

    def rate(side: str, draws: dict[str, FloatArray], seconds: float, compiling: float) -> float:
        per_second = diagnose(draws)["ess_min"] / seconds
        show(side, draws, per_second, compiling)
        return per_second

    target = pack(model)
    draws, ours = run_ours(model, target)
    show("fishstock", draws, ours)
    data = rivals_data(target, model.years.size)
    points = [named(position) for position in starts(model, target, np.random.default_rng(0))[:4]]
    for iterations in JAGS_ITERATIONS:
        run = run_jags(data, points, iterations, seed=1)
        if diagnose(run[0])["ess_min"] >= MEASURABLE_ESS:
            break
    jags = rate("JAGS", *run)
    diagonal = rate("NumPyro diagonal", *run_numpyro(data, points, dense=False, seed=1))
    dense = rate("NumPyro dense", *run_numpyro(data, points, dense=True, seed=1))
    return {"JAGS": ours / jags, "NumPyro": ours / max(diagonal, dense)}


def compile_seconds() -> float:
    """Time importing the sampler and the model with an empty cache, less the same with a full one."""
    script = "import time, fishstock_cmsypp.density; print(time.process_time())"
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        cold, warm = (float(subprocess.check_output([sys.executable, "-c", script], env=environment)) for _ in range(2))
    return cold - warm


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    print(f"fishstock compiles in {compile_seconds():.1f} s, once for all stocks")
    ratios = []
    for title, model in models(training_stocks(arguments.folder)):
        print(title, flush=True)
        ratios.append(compare(model))
        print("  " + ", ".join(f"{ratio:.0f} times {side}" for side, ratio in ratios[-1].items()))
    means = {side: geometric_mean(one[side] for one in ratios) for side in NEEDED}
    for side, mean in means.items():
        print(f"Geometric mean: {mean:.0f} times {side} ({NEEDED[side]} needed)")
    return int(any(means[side] < NEEDED[side] for side in NEEDED))


if __name__ == "__main__":
    sys.exit(main())
