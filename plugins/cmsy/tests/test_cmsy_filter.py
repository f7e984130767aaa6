"""The compiled filter against the equations, written plainly."""

import numpy as np
import pytest
from scipy import stats

from fishstock.model import Prior
from fishstock_cmsy.histories import Effort, Filter

YEARS = np.arange(1990, 2015)
CATCH = np.linspace(20, 130, YEARS.size)
PRIORS = {
    "depletion_start": Prior(0.5, 0.9, "test", year=1990),
    "depletion_mid": Prior(0.6, 0.85, "test", year=2002),
    "depletion_end": Prior(0.2, 0.5, "test", year=2014),
}


def run(r, k, effort, cv=0.1, priors=PRIORS):
    sieve = Filter(YEARS, CATCH, priors, cv)
    sieve.run(np.asarray(r, dtype=float), np.asarray(k, dtype=float), effort, np.random.default_rng(1))
    return sieve


def plain_histories(r, k, size, cv, widening, start=(0.5, 0.9)):
    """Return B/k shaped (year, pair, start, replicate), with true normal errors, and which are viable."""
    rng = np.random.default_rng(2)
    first = np.linspace(*start, 11)[:, None] * rng.lognormal(0, 0.01, (size, 11, 1))
    biomass = [np.repeat(first * k, 3, axis=2)]
    for catch in CATCH[:-1]:
        b = biomass[-1]
        growth = r * b * (1 - b / k) * np.where(b / k < 0.25, 4 * b / k, 1) * rng.lognormal(0, 0.1 * widening, b.shape)
        taken = catch * rng.lognormal(0, np.sqrt(np.log(1 + (cv * widening) ** 2)), b.shape)
        biomass.append(np.maximum(b + growth - taken, 0))
    p = np.array(biomass) / k
    return p, (p.min(axis=0) >= 0.01) & (p[12] >= 0.6) & (p[12] <= 0.85) & (p[-1] >= 0.2) & (p[-1] <= 0.5)


@pytest.mark.parametrize(("r", "k", "cv", "widening"), [(0.5, 800, 0.1, 1), (0.8, 500, 0.3, 1), (0.3, 1100, 0.1, 2)])
def test_it_keeps_what_a_plain_simulation_keeps(r, k, cv, widening):
    pairs = 2_000
    sieve = run([r] * pairs, [k] * pairs, Effort(widening=widening), cv)
    depletion, viable = plain_histories(r, k, pairs, cv, widening)
    assert 0.05 < viable.mean() < 0.95
    assert sieve.viable.size / (11 * pairs) == pytest.approx(viable.any(axis=2).mean(), abs=0.015)
    first_viable = viable & (viable.cumsum(axis=2) == 1)
    assert stats.ks_2samp(sieve.depletion(sieve.viable)[:, -1], depletion[-1][first_viable]).statistic < 0.03


def test_recruitment_is_reduced_below_a_quarter_of_k():
    priors = {"depletion_start": Prior(0.05, 0.2, "test"), "depletion_end": Prior(0.01, 1, "test", year=2014)}
    sieve = run([0.2], [1e12], Effort(widening=0), priors=priors)
    first, second = sieve.depletion(sieve.viable)[:, :2].T
    assert first == pytest.approx(np.linspace(0.05, 0.2, 11), rel=0.04)
    assert second == pytest.approx(first + 0.2 * first * (1 - first) * 4 * first)


def test_replayed_histories_are_the_ones_that_passed():
    rng = np.random.default_rng(3)
    sieve = run(rng.uniform(0.2, 0.8, 2_000), rng.uniform(300, 2_000, 2_000), Effort())
    sieve.run(rng.uniform(0.2, 0.8, 500), rng.uniform(300, 2_000, 500), Effort(21, 6, 2.0), rng)
    depletion = sieve.depletion(sieve.viable)
    assert set(sieve.viable["widening"]) == {1, 2}
    assert ((depletion[:, 12] >= 0.6) & (depletion[:, 12] <= 0.85)).all()
    assert ((depletion[:, -1] >= 0.2) & (depletion[:, -1] <= 0.5)).all()
    assert depletion.min() >= 0.01


def test_every_history_is_viable_or_rejected_once():
    sieve = run([0.5, 0.5, 0.5], [100, 800, 1e6], Effort(replicates=1))
    assert sieve.tried == 33 == sieve.viable.size + sieve.rejected.sum()
    assert sieve.rejected[12, 1] == 11  # The huge stock, above the middle range.
    assert sieve.rejected[:12, 0].sum() == 11  # The tiny one, collapsed.
