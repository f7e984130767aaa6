"""Time LBSPR on 15 simulated years, beside the same fit written with NumPy and SciPy.

python benchmarks/lbspr_speed.py
"""

import math
import time

import attrs
import numpy as np
from scipy.optimize import minimize

import fishstock
from fishstock.dynamics import logistic
from fishstock.testing import Gear, simulate_lengths

YEARS = 15
LIFE = fishstock.LifeHistory(linf=140, m_over_k=1.2, l50=75, l95=90)
EDGES = np.arange(0.0, 204, 4)
MIDS = EDGES[:-1] + 2
BETA_SCALE = math.gamma(5.01) / (math.gamma(5) * math.gamma(0.01))


def simulated_stock() -> fishstock.Stock:
    rng = np.random.default_rng(1)
    counts = np.zeros((YEARS, MIDS.size))
    for row, f_m in zip(counts, np.linspace(0.3, 2, YEARS), strict=True):
        sample = simulate_lengths(LIFE, [Gear(f_m=f_m, sl50=65, sl95=85)], rng, class_width=4).stock.lengths[0]
        row[: sample.mids.size] = sample.counts[0]
    lengths = fishstock.LengthFrequency(mids=MIDS, years=2001 + np.arange(YEARS), counts=counts)
    return fishstock.Stock(name="Simulated", lengths=[lengths], life_history=LIFE)


def scipy_f_m(counts: np.ndarray) -> float:
    """Fit one year from one start, with the groups and classes vectorised."""
    linf, m_over_k, deviates = LIFE.linf.value, LIFE.m_over_k.value, np.linspace(-2, 2, 13)
    room = linf * (1 + 0.1 * deviates[:, None]) - EDGES
    passing = np.divide(room[:, 1:], room[:, :-1], out=np.zeros((13, MIDS.size)), where=room[:, 1:] > 0)
    recruits, observed = np.exp(-0.5 * deviates**2), counts / counts.sum()

    def objective(logs: np.ndarray) -> float:
        x, spread, f_m = np.exp(logs)
        z = m_over_k * (1 + f_m * logistic(EDGES[:-1] / linf, x, x + spread))
        survivors = recruits @ np.cumprod(passing**z, axis=1)
        catch = -np.diff(survivors, prepend=recruits.sum()) / z * logistic(MIDS / linf, x, x + spread)
        deviance = -counts @ np.log((catch / catch.sum() + 1e-6) / (observed + 1e-6))
        return deviance * (1 + (x if x >= 1 else BETA_SCALE * x**4 * (1 - x) ** -0.99))

    return float(np.exp(minimize(objective, np.log([0.5, 0.15, 1.0]), method="Nelder-Mead").x[2]))


def main() -> None:
    stock = simulated_stock()
    fishstock.assess(attrs.evolve(stock, methods={"lbspr": {"draws": 50}}), methods=["lbspr"])  # Loads compiled code.
    started = time.process_time()
    result = fishstock.assess(stock, methods=["lbspr"]).results[0]
    ours = time.process_time() - started
    started = time.process_time()
    plain = [scipy_f_m(counts) for counts in stock.lengths[0].counts]
    theirs = time.process_time() - started
    fits = 1 + result.options["draws"]
    print(f"LBSPR, {YEARS} years fitted {fits} times each: {ours:.2f} CPU seconds")
    print(f"NumPy and SciPy, each year fitted once: {theirs:.2f} CPU seconds")
    print(f"A fit is {theirs * fits / ours:.0f} times as fast")
    print(f"Their F/M differ by at most {np.abs(plain / result.series['f_m'].value - 1).max():.3%}")


if __name__ == "__main__":
    main()
