"""The estimators and the 2019 priors, on inputs whose answer can be worked by hand."""

import numpy as np
import pytest
from attrs import astuple

from fishstock import CatchSeries, Priors, Stock
from fishstock.model import Prior
from fishstock_cmsy.estimates import estimates_2017, estimates_2019
from fishstock_cmsy.priors_2019 import priors_2019
from fishstock_cmsy.search import log_normal


def pairs(r, k):
    return np.rec.fromarrays([r, k], names="r,k")


def priors(*corners, first_year=1970, **given):
    positions, catches = zip(*corners, strict=True)
    steps = np.arange(positions[-1] + 1)
    catch = CatchSeries(first_year + steps, np.interp(steps, positions, catches))
    found = priors_2019(Stock(name="s", catch=catch, priors=Priors(r=(0.2, 0.8), **given)), catch)
    return {name: (prior.low, prior.high) for name, prior in found.items()}


def test_2017_takes_r_three_quarters_along_the_viable_range_however_the_pairs_crowd():
    r = 0.2 * 4 ** (np.linspace(0, 1, 2_000) ** 2)
    best = estimates_2017(pairs(r, 400 / r), Prior(0.2, 0.8, "test"))
    assert astuple(best.r) == pytest.approx(0.2 * 4 ** np.array([0.75, 0.5125, 0.9875]), rel=0.01)
    assert astuple(best.msy) == pytest.approx((100, 100, 100))
    assert best.k.value == pytest.approx(400 / best.r.value)


def test_2017_copes_with_a_single_pair():
    best = estimates_2017(pairs([0.5] * 5, [800.0] * 5), Prior(0.2, 0.8, "test"))
    assert (best.r.value, best.k.value, best.msy.value) == pytest.approx((0.5, 800, 100))


def test_2019_takes_the_upper_quartile_of_r_and_the_lower_of_k():
    r = 0.2 * 4 ** np.linspace(0, 1, 2_001)
    best = estimates_2019(pairs(r, 400 / r))
    assert astuple(best.r) == pytest.approx(0.2 * 4 ** np.array([0.75, 0.5125, 0.9875]))
    assert astuple(best.k) == pytest.approx(500 * 4 ** np.array([0.25, 0.0125, 0.4875]))
    assert best.msy.value == pytest.approx(100)


def test_2019_draws_have_each_range_as_two_sd_and_are_correlated():
    r, k = np.log(log_normal(Prior(0.2, 0.8, ""), Prior(100, 900, ""), 50_000, np.random.default_rng(1)))
    assert np.exp([r.mean() - 2 * r.std(), k.mean() + 2 * k.std()]) == pytest.approx([0.2, 900], rel=0.01)
    assert np.corrcoef(r, k)[0, 1] == pytest.approx(-0.607, abs=0.01)


@pytest.mark.parametrize(
    ("first", "first_year", "expected"),
    [
        (5, 1970, (0.9, 1)),
        (20, 1970, (0.8, 1)),
        (30, 1970, (0.6, 1)),
        (60, 1970, (0.4, 0.8)),
        (90, 1960, (0.4, 0.8)),
        (90, 1961, (0.2, 0.6)),
    ],
)
def test_2019_start(first, first_year, expected):
    assert priors((0, first), (6, first), (15, 100), (30, 100), first_year=first_year)["depletion_start"] == expected


def test_2019_middle_is_higher_after_a_late_surge():
    assert priors((0, 1), (45, 100), (50, 90))["depletion_mid"] == (0.2, 0.6)
    assert priors((0, 1), (41, 10), (45, 100), (50, 60))["depletion_mid"] == (0.4, 0.8)


def test_2019_end_is_no_higher_than_the_middle_unless_the_user_says_so():
    rising = (0, 1), (50, 100)
    assert priors(*rising)["depletion_end"] == (0.2, 0.6)
    assert priors(*rising, depletion_mid="none")["depletion_end"] == (0.4, 0.8)
    assert priors(*rising, depletion_end=(0.5, 0.9))["depletion_end"] == (0.5, 0.9)


def test_2019_k_follows_the_largest_catch_and_the_end_range():
    assert priors((0, 100), (20, 100), depletion_end=(0.2, 0.6))["k"] == pytest.approx((400, 1200))
    assert priors((0, 100), (20, 100), depletion_end=(0.4, 0.8))["k"] == pytest.approx((400, 2000))
