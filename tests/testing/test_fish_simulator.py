import numpy as np
import pytest
from scipy.special import beta

from fishstock import LifeHistory
from fishstock.testing import Gear, simulate_lengths

#: Every fish is mature, and a gear with this selectivity takes every fish.
LIFE = LifeHistory(linf=100, m_over_k=1.5, l50=0.01, l95=0.02)
EVERY_FISH = {"sl50": -2, "sl95": -1}


def mean_length(sample):
    return np.average(sample.mids, weights=sample.counts[0])


def test_spr_and_mean_length_match_beverton_and_holt():
    gear = Gear(f_m=1, **EVERY_FISH)
    found = simulate_lengths(LIFE, [gear], np.random.default_rng(1), fish=100_000, class_width=0.5)
    # Eggs are the integral of exp(-z t) (1 - exp(-t))³, which is the beta function B(z, 4).
    assert found.spr == pytest.approx(beta(3, 4) / beta(1.5, 4), abs=0.005)
    assert mean_length(found.stock.lengths[0]) == pytest.approx(100 / (1 + 3), abs=0.3)


def test_gears_share_the_catch_by_their_rates():
    gears = [Gear(name="a", f_m=0.75, **EVERY_FISH), Gear(name="b", f_m=0.25, **EVERY_FISH)]
    found = simulate_lengths(LIFE, gears, np.random.default_rng(2), fish=500)
    assert found.catch_shares == pytest.approx({"a": 0.75, "b": 0.25}, abs=0.01)
    assert found.spr == pytest.approx(beta(3, 4) / beta(1.5, 4), abs=0.01)
    assert [sample.counts.sum() for sample in found.stock.lengths] == [500, 500]


def test_a_dome_catches_smaller_fish_and_spares_spawners():
    flat, dome = (
        simulate_lengths(LIFE, [Gear(f_m=1, sl50=40, sl95=50, dome_sd=sd)], np.random.default_rng(3))
        for sd in (None, 10)
    )
    assert mean_length(dome.stock.lengths[0]) < mean_length(flat.stock.lengths[0]) - 3
    assert dome.spr > flat.spr + 0.1


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="m_over_k"):
        simulate_lengths(LifeHistory(linf=100), [Gear(f_m=1, sl50=40, sl95=50)], np.random.default_rng(1))
    with pytest.raises(ValueError, match="above sl50"):
        Gear(f_m=1, sl50=50, sl95=40)
