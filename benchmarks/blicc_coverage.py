"""Do BLICC's intervals hold the true SPR, and how does LBSPR fare on the same fish?

    python benchmarks/blicc_coverage.py [--populations 100]

Populations are simulated fish by fish, and 2,000 fish of each gear are measured. The methods are given a linf and an
M/K that are wrong by as much as BLICC's priors allow for (cvs of 0.05 and 0.1). The dome, a logistic that falls away as
a normal curve, is none of BLICC's shapes; it is fitted as a double normal. The third study adds a second gear, which
is logistic, to the dome. It exits 1 if under 88% of BLICC's intervals hold the truth in any study.
"""

import argparse
import sys
import time
from typing import NamedTuple

import attrs
import numpy as np

import fishstock
from fishstock.testing import Gear, simulate_lengths

STUDIES = ("logistic", "dome", "dome and logistic")
LEAST_COVERAGE = 0.88


class Trial(NamedTuple):
    truth: float
    blicc: fishstock.Result
    lbspr: fishstock.Result
    cpu_seconds: float


def gears_of(study: str, rng: np.random.Generator) -> list[Gear]:
    sl50 = rng.uniform(35, 60)
    gear = Gear(name="net", f_m=0.3 * 10 ** rng.random(), sl50=sl50, sl95=sl50 + rng.uniform(5, 15))
    if study == "logistic":
        return [gear]
    dome = attrs.evolve(gear, dome_sd=rng.uniform(10, 30))
    return [dome] if study == "dome" else [dome, Gear(name="line", f_m=gear.f_m / 4, sl50=60, sl95=70)]


def run_trial(study: str, number: int) -> Trial:
    rng = np.random.default_rng([STUDIES.index(study), number])
    linf, m_over_k, l50 = 100.0, rng.uniform(1, 2.5), rng.uniform(50, 65)
    life = fishstock.LifeHistory(linf=linf, m_over_k=m_over_k, l50=l50, l95=1.15 * l50)
    gears = gears_of(study, rng)
    simulated = simulate_lengths(life, gears, rng, fish=2000, class_width=3)
    believed = attrs.evolve(life, linf=linf * rng.normal(1, 0.05), m_over_k=m_over_k * rng.lognormal(0, 0.1))
    options = {
        "selectivity": {gear.name: "double_normal" if gear.dome_sd else "logistic" for gear in gears},
        "catch_shares": simulated.catch_shares if len(gears) > 1 else {},
    }
    stock = attrs.evolve(simulated.stock, life_history=believed, methods={"blicc": options})
    started = time.process_time()
    blicc = fishstock.assess(stock, methods=["blicc"], seed=number).results[0]
    seconds = time.process_time() - started
    first_gear = attrs.evolve(stock, lengths=stock.lengths[:1], methods={})
    return Trial(simulated.spr, blicc, fishstock.assess(first_gear, methods=["lbspr"], seed=number).results[0], seconds)


def report(study: str, trials: list[Trial]) -> float:
    """Print a study's figures, and return BLICC's coverage."""
    truth = np.array([trial.truth for trial in trials])
    print(f"\n{study}: {len(trials)} populations, true SPR {truth.min():.2f} to {truth.max():.2f}")
    values, coverage = {}, {}
    for method in ("blicc", "lbspr"):
        values[method], low, high = np.transpose([attrs.astuple(getattr(trial, method).status.spr) for trial in trials])
        coverage[method], error = np.mean((low <= truth) & (truth <= high)), values[method] - truth
        print(
            f"  {method}: covers {coverage[method]:.0%}, median width {np.median(high - low):.2f}, "
            f"mean error {error.mean():+.3f}, mean absolute error {np.abs(error).mean():.3f}, "
            f"median ratio to the truth {np.median(values[method] / truth):.2f}"
        )
    apart = values["blicc"] - values["lbspr"]
    print(
        f"  blicc - lbspr: mean {apart.mean():+.3f}, median absolute {np.median(np.abs(apart)):.3f}, "
        f"largest {np.abs(apart).max():.3f}, correlation {np.corrcoef(*values.values())[0, 1]:.3f}"
    )
    seconds = [trial.cpu_seconds for trial in trials]
    print(
        f"  blicc converged in {sum(trial.blicc.converged for trial in trials)}; CPU seconds: "
        f"median {np.median(seconds):.2f}, 95% under {np.quantile(seconds, 0.95):.2f}, longest {max(seconds):.2f}",
        flush=True,
    )
    return coverage["blicc"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--populations", type=int, default=100)
    count = parser.parse_args().populations
    run_trial(STUDIES[0], 0)  # Loads the compiled code.
    coverage = [report(study, [run_trial(study, number) for number in range(count)]) for study in STUDIES]
    return int(min(coverage) < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main())
