import numpy as np
import pytest
from scipy.signal import lfilter

from fishstock.mcmc import diagnose


def autoregressive(correlation, length, seed=0):
    return lfilter([1], [1, -correlation], np.random.default_rng(seed).normal(size=(4, length)))


CHAINS = {
    "independent": autoregressive(0, 500),
    "sticky": autoregressive(0.95, 1000),
    "antithetic": autoregressive(-0.7, 500),
    "odd length": autoregressive(0.5, 333),
    "heavy tails": np.random.default_rng(1).standard_cauchy((4, 400)),
    "repeated draws": np.repeat(autoregressive(0.3, 200), 3, axis=1),
    "one chain apart": autoregressive(0.3, 400) + np.array([[0], [0], [0], [2]]),
    "one chain wider": autoregressive(0.3, 400) * np.array([[1], [1], [1], [4]]),
    "drifting": autoregressive(0.3, 400) + np.linspace(0, 3, 400),
}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("name", CHAINS)
def test_agrees_with_arviz(name):
    arviz = pytest.importorskip("arviz")
    draws = CHAINS[name]
    found = diagnose({"x": draws})
    assert found["rhat_max"] == pytest.approx(float(arviz.rhat(draws)), rel=1e-6)
    assert found["ess_bulk"] == pytest.approx(float(arviz.ess(draws, method="bulk")), rel=1e-3)
    assert found["ess_tail"] == pytest.approx(float(arviz.ess(draws, method="tail", prob=(0.05, 0.95))), rel=1e-3)


def test_ess_of_an_autoregression_has_its_closed_form():
    assert diagnose({"x": autoregressive(0.8, 20_000)})["ess_bulk"] == pytest.approx(80_000 * 0.2 / 1.8, rel=0.1)


def test_reports_the_worst_quantity():
    worst = diagnose({"x": CHAINS["one chain apart"]})
    assert diagnose({"good": CHAINS["independent"], "x": CHAINS["one chain apart"]}) == worst


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("draws", [np.ones((4, 50)), np.full((4, 50), np.nan), np.arange(4).repeat(50).reshape(4, 50)])
def test_chains_that_never_move_fail_with_finite_figures(draws):
    found = diagnose({"x": draws})
    assert np.isfinite(list(found.values())).all()
    assert found["ess_min"] < 10
    assert found["rhat_max"] > 2


def test_refuses_draws_that_are_not_by_chain():
    with pytest.raises(ValueError, match=r"x has shape \(100,\)"):
        diagnose({"x": np.arange(100)})
