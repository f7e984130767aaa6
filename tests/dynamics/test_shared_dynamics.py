import numpy as np
import pytest
from attrs import evolve
from scipy import ndimage

from fishstock import AbundanceIndex, CatchSeries, LifeHistory, MethodError, Priors, Stock, dynamics


def test_gaussian_smoothing_agrees_with_scipy():
    values = np.random.default_rng(1).random(30)
    blurred, weights = (ndimage.gaussian_filter1d(x, 1.11195, mode="constant", radius=4) for x in (values, np.ones(30)))
    assert dynamics.gaussian_smooth(values) == pytest.approx(blurred / weights)


def test_the_trailing_mean_has_fewer_years_at_the_start():
    assert dynamics.trailing_mean(np.array([3.0, 6, 9, 30])).tolist() == [3, 4.5, 6, 15]


def test_an_index_is_cut_cleared_of_zeros_and_corrected_for_creep():
    catch = CatchSeries([2000, 2001, 2002], [10, 20, 30])
    index = AbundanceIndex([1999, 2000, 2001, 2002], [5, 5, 0, 5], creep=0.1)
    assert dynamics.abundance(index, catch).years.tolist() == [2000, 2002]
    assert dynamics.abundance(index, catch).values == pytest.approx([5, 5 * 0.81])
    assert dynamics.abundance(evolve(index, kind="effort"), catch).values == pytest.approx([2, 6 * 0.81])
    assert dynamics.abundance(AbundanceIndex([1990], [1]), catch) is None


def test_growth_and_the_logistic_curve_pass_through_their_defining_points():
    assert dynamics.length_at_age(np.log(2) / 0.3 - 1, 100, 0.3, -1) == pytest.approx(50)
    assert dynamics.age_at_length([50, 100], 100, 0.3, -1) == pytest.approx([np.log(2) / 0.3 - 1, np.inf])
    assert dynamics.logistic([40, 50], 40, 50) == pytest.approx([0.5, 0.95])


@pytest.mark.parametrize("shape", [0.7, 1.001, 1.4, 2.0, 3.0])
def test_production_peaks_at_bmsy_with_msy(shape):
    depletion = np.linspace(0, 1, 100_001)
    production = dynamics.surplus_production(depletion, 0.5, shape)
    assert depletion[production.argmax()] == pytest.approx(dynamics.bmsy_over_k(shape), abs=1e-4)
    assert production.max() == pytest.approx(0.5 / shape * dynamics.bmsy_over_k(shape))
    assert dynamics.production_curve(shape).lines["Surplus production"].max() == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("shape", [1.001, 2.0])
def test_with_no_noise_no_catch_leads_to_k_and_msy_from_bmsy_stays_there(shape):
    rng, peak = np.random.default_rng(1), float(dynamics.bmsy_over_k(shape))
    msy, model = 0.5 / shape * peak * 1000, {"r": 0.5, "k": 1000, "shape": shape}
    rested = dynamics.project_production(np.zeros(100), rng, depletion=0.1, last_catch=0, **model)
    assert rested.b_bmsy[0, -1] * peak == pytest.approx(1)
    held = dynamics.project_production(np.full(20, msy), rng, depletion=peak, last_catch=msy, **model)
    assert held.b_bmsy == pytest.approx(1)
    assert held.f_fmsy == pytest.approx(1)


EXACT = {"linf": 140, "k": 0.45, "t0": -0.3, "m": 0.5, "max_age": 12, "steepness": 0.7}


def life(cv, **values):
    return LifeHistory(**{name: {"value": value, "cv": cv} for name, value in (EXACT | values).items()})


def r_prior(life_history):
    return dynamics.r_prior(Stock(name="s", life_history=life_history, priors=Priors(r="life_history")))


@pytest.mark.parametrize("maturity", [{"maturity_age": 3}, {"l50": 105}])  # 105 cm is reached at 2.8 years.
def test_r_from_life_history_is_the_log_of_a_leslie_matrixs_leading_eigenvalue(maturity):
    ages = np.arange(1, 13)
    eggs = (1 - np.exp(-0.45 * (ages + 0.3))) ** 3 * (ages >= 3)
    leslie = np.diag(np.full(11, np.exp(-0.5)), -1)
    leslie[0] = eggs * 4 * 0.7 / (0.3 * np.sum(np.exp(-0.5 * (ages - 1)) * eggs))
    expected = np.log(np.abs(np.linalg.eigvals(leslie)).max())
    prior = r_prior(life(0.005, **maturity))
    assert np.median(prior.draws) == pytest.approx(expected, rel=0.003)
    assert prior.low < expected < prior.high


def test_a_life_history_in_which_no_fish_matures_is_a_failure():
    with pytest.raises(MethodError, match="before they mature"):
        r_prior(life(0.01, l50=135, max_age=3))
