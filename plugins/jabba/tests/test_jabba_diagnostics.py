from itertools import combinations

import numpy as np
import pytest

from fishstock.model import Prior
from fishstock_jabba.diagnostics import kobe_quadrants, prior_ratios, runs_p
from fishstock_jabba.priors import shape_for


@pytest.mark.parametrize(("size", "above"), [(2, 1), (7, 1), (8, 4), (9, 3)])
def test_runs_test_matches_counting_every_order(size, above):
    orders = [np.where(np.isin(range(size), places), 0.3, -0.1) for places in combinations(range(size), above)]
    runs = np.array([1 + np.count_nonzero(np.diff(order)) for order in orders])
    assert [runs_p(order) for order in orders] == pytest.approx([np.mean(runs <= count) for count in runs])


def test_runs_test_needs_both_signs():
    assert runs_p(np.array([0.1, 0.0, 0.2])) is None


def test_prior_ratios_of_scaled_prior_draws():
    draws = 3 * np.random.default_rng(0).lognormal(np.log(2), np.log(2) / 2, 200_000)
    ratios = prior_ratios("k", Prior(1, 4, "test"), draws)
    assert ratios == pytest.approx({"mean_ratio_k": 3, "variance_ratio_k": 9}, rel=0.02)


def test_kobe_quadrants():
    b_bmsy, f_fmsy = np.repeat([[2, 0.5, 2, 0.5], [0.5, 0.5, 2, 2]], [1, 2, 3, 4], axis=1)
    found = kobe_quadrants({"b_bmsy": b_bmsy, "f_fmsy": f_fmsy})
    assert found == {"kobe_green": 0.1, "kobe_yellow": 0.2, "kobe_orange": 0.3, "kobe_red": 0.4}


@pytest.mark.parametrize(("bmsy_k", "shape"), [(0.25, 0.5), (0.5, 2), (3**-0.5, 3), (np.exp(-1), 1.001)])
def test_shape_from_bmsy_over_k(bmsy_k, shape):
    assert shape_for(bmsy_k) == pytest.approx(shape)
