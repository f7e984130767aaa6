import numpy as np

from fishstock.mcmc import fast_exp, fast_log


def test_exp_agrees_with_numpy():
    points = np.concatenate([np.linspace(-707, 708, 3001), np.linspace(-1, 1, 2001)])
    np.testing.assert_allclose([fast_exp(x) for x in points], np.exp(points), rtol=1e-13)


def test_log_agrees_with_numpy():
    points = np.concatenate([np.geomspace(1e-307, 1e308, 3001), np.linspace(0.5, 2, 2001), [1 + 1e-12]])
    np.testing.assert_allclose([fast_log(x) for x in points], np.log(points), rtol=1e-13)


def test_beyond_their_ranges():
    np.testing.assert_equal(
        [fast_exp(x) for x in (-np.inf, -1e300, 1e3, np.inf, np.nan)], [0, 0, np.inf, np.inf, np.nan]
    )
    assert np.isnan([fast_log(x) for x in (0.0, -1.0, np.inf, np.nan)]).all()
