"""The priors against figures worked by hand from their definitions."""

import numpy as np
import pytest

from fishstock import AbundanceIndex, CatchSeries, MethodError, Priors, Stock
from fishstock_cmsypp.priors import specify
from fishstock_cmsypp.priors_2017 import specify_2017

YEARS = np.arange(2000, 2020)
FLAT = CatchSeries(YEARS, np.full(20, 100.0))
INDEX = AbundanceIndex(YEARS, np.arange(20.0, 0, -1))


def stock(catch=FLAT, **priors):
    return Stock(name="test", catch=catch, priors=Priors(**{"r": (0.2, 0.8), "depletion_start": (0.4, 0.8), **priors}))


def test_r_and_k():
    model = specify(stock(), FLAT, None)
    # s = ln(4)/3.92 = 0.35365, w = sqrt(s² + 0.09) = 0.46375, and k is centred on 4 × 100 / 0.4.
    assert model.r == pytest.approx((np.log(0.4), 0.98 * 0.35365), rel=1e-4)
    assert model.k == pytest.approx((np.log(1000), 0.98 * 0.46375), rel=1e-4)
    assert model.correlation * model.r.sd * model.k.sd == pytest.approx(-(0.35365**2), rel=1e-4)
    assert (model.priors["k"].low, model.priors["k"].high) == pytest.approx((402.9, 2481.7), rel=1e-3)


def test_a_users_k_range_keeps_the_correlation():
    model = specify(stock(k=(500, 2000)), FLAT, None)
    assert model.k == pytest.approx((np.log(1000), 0.98 * 0.35365), rel=1e-4)
    assert model.correlation == specify(stock(), FLAT, None).correlation
    assert not model.priors["k"].default


def test_a_very_wide_r_range_is_still_a_distribution():
    assert -1 < specify(stock(r=(0.001, 2)), FLAT, None).correlation < -0.9


def test_cmsypp_makes_up_one_observation():
    model = specify(stock(k=(500, 2000)), FLAT, None)
    assert (list(model.index.years), list(model.index.values)) == ([2000], [(500 * 0.4 + 2000 * 0.8) / 2])
    assert model.q.limits(2) == pytest.approx((0.99, 1.01))
    assert "q" not in model.priors


def test_catchability():
    assert specify(stock(k=(500, 2000)), FLAT, INDEX).q.limits(2) == pytest.approx((19 / 2000, 4 * 19 / 500))
    biomass = AbundanceIndex(YEARS, INDEX.values, kind="biomass")
    assert specify(stock(), FLAT, biomass).q.limits(2) == pytest.approx((0.9, 1.1))
    assert specify_2017(stock(), FLAT, biomass).q == (0, 0)


def test_2017_k():
    model = specify_2017(stock(k=(100, 1100)), FLAT, INDEX)
    assert model.k == pytest.approx((np.log(300), np.log(3) / 4))
    assert model.r == pytest.approx((np.log(0.4), np.log(2) / 2))


@pytest.mark.parametrize(
    ("r", "end", "limits"),
    [
        ((0.2, 0.8), (0.4, 0.8), (0.25 * 0.4 * 0.035, 0.5 * 0.8 * 0.035)),  # the last 6 years' index is 3.5
        ((0.1, 0.4), (0.2, 0.6), (0.5 * 0.2 * 0.06, 0.4 * 0.06)),  # the last 11 years' is 6
    ],
)
def test_2017_catchability(r, end, limits):
    assert specify_2017(stock(r=r, depletion_end=end), FLAT, INDEX).q.limits(4) == pytest.approx(limits)


def test_2017_needs_recent_catch():
    closed = CatchSeries(YEARS, [100] * 10 + [0] * 10)
    with pytest.raises(MethodError, match="no catch in the 6 years up to 2019"):
        specify_2017(stock(closed), closed, INDEX)
