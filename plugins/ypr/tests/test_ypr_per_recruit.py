"""Thompson and Bell against closed forms and the Oman kingfish paper."""

import numpy as np
import pytest
from attrs import evolve
from scipy.optimize import brentq, minimize_scalar

import fishstock
from fishstock import InputError, LifeHistory
from fishstock.model import FishingPattern
from fishstock_ypr import m_from_life_history, per_recruit, reference_points

K, M, CAPTURE, MATURE = 0.3, 0.4, 2.0, 3.0


def beverton_holt(f, start=CAPTURE):
    """The integral of biomass from `start` on, for cubic growth to a weight of 1, per recruit at age 0."""
    alive = np.exp(-M * start - f * (start - CAPTURE))
    return alive * sum(u * np.exp(-n * K * start) / (f + M + n * K) for n, u in enumerate([1, -3, 3, -1]))


def table(step, f=0.5):
    ages = step * np.arange(round(50 / step))
    return FishingPattern(ages=ages, weights=(1 - np.exp(-K * (ages + step / 2))) ** 3, f=np.full(ages.size, f))


def test_yield_tends_to_beverton_and_holt_as_the_step_shrinks():
    found = [per_recruit(table(d), m=M, maturity_age=MATURE, first_capture_age=CAPTURE) for d in (1, 0.25, 0.0625)]
    errors = np.abs([one.yield_per_recruit / (0.5 * beverton_holt(0.5)) - 1 for one in found])
    assert errors[-1] < 2e-4
    assert errors[:-1] / errors[1:] == pytest.approx(16, rel=0.1)
    assert found[-1].ssb_per_recruit * 0.0625 == pytest.approx(beverton_holt(0.5, MATURE), rel=2e-4)


def test_reference_points_match_those_of_the_closed_form():
    def catch(f):
        return f * beverton_holt(f)

    def slope(f):
        return (catch(f + 1e-6) - catch(f - 1e-6)) / 2e-6

    def at_ratio(ratio):
        return brentq(lambda f: beverton_holt(f, MATURE) / beverton_holt(0, MATURE) - ratio, 0, 5)

    found = reference_points(table(0.02, f=1), m=M, maturity_age=MATURE, first_capture_age=CAPTURE, target_spr=0.3)
    assert found.pop("f_rep") is None
    assert found == pytest.approx(
        {
            "f_max": minimize_scalar(lambda f: -catch(f), bounds=(0, 5)).x,
            "f_01": brentq(lambda f: slope(f) - 0.1 * slope(0), 0, 5),
            "f_50": at_ratio(0.5),
            "f_target": at_ratio(0.3),
        },
        rel=1e-3,
    )


def test_the_oman_example_gives_the_papers_figures(root):
    stock = fishstock.load(root / "examples/oman-kingfish/stock.toml")
    (result,) = fishstock.assess(stock, methods=["ypr"]).results
    points = result.reference_points
    assert points.f_max.value == pytest.approx(1.4, abs=0.1)  # The paper's grid steps by 0.2.
    assert points.f_50.value == pytest.approx(0.60, abs=0.02)
    assert points.f_rep.value == pytest.approx(0.829, abs=0.02)
    assert result.parameters["replacement_ssb_per_recruit"].value == pytest.approx(11.36, abs=0.005)
    assert result.status.f_fmsy.value == pytest.approx(1 / points.f_50.value)
    assert (result.line, result.year) == ("length", 1994)
    (later,) = fishstock.assess(evolve(stock, methods={"ypr": {"first_capture_age": 1}}), methods=["ypr"]).results
    assert later.reference_points.f_50.value == pytest.approx(0.75, abs=0.02)
    assert any("spares fish below age 1" in warning for warning in later.warnings)


def test_a_near_peak_counts_though_yield_climbs_again_under_absurd_fishing(root):
    pattern = fishstock.load(root / "examples/oman-kingfish/stock.toml").at_age
    settings = {"m": 0.4, "maturity_age": 2, "first_capture_age": 2.5}
    peak = reference_points(pattern, **settings)["f_max"]
    below, at, above, absurd = per_recruit(
        pattern, multiplier=peak * np.array([0.99, 1, 1.01, 100]), **settings
    ).yield_per_recruit
    assert below < at > above
    assert absurd > at


@pytest.mark.parametrize(
    ("life", "unit", "expected"),
    [
        (LifeHistory(m=0.3, max_age=10), "cm", 0.3),
        (LifeHistory(m_over_k=1.5, k=0.2), "cm", 0.3),
        (LifeHistory(max_age=10, linf=100, k=0.2), "cm", 0.5944),
        (LifeHistory(linf=100, k=0.2), "cm", 0.2783),
        (LifeHistory(linf=1000, k=0.2), "mm", 0.2783),
    ],
)
def test_m_comes_from_the_best_source(life, unit, expected):
    assert m_from_life_history(life, unit).value == pytest.approx(expected, abs=1e-4)


def test_m_is_not_guessed_from_lengths_in_an_unknown_unit():
    assert m_from_life_history(LifeHistory(linf=100, k=0.2), "hands") is None


@pytest.mark.parametrize(("ages", "words"), [([1, 3, 2], "rising order"), ([1, 2, 4], "evenly spaced")])
def test_ages_out_of_order_or_uneven_are_refused(ages, words):
    with pytest.raises(InputError, match=words):
        FishingPattern(ages=ages, weights=[1, 2, 3], f=[0.1, 0.1, 0.1])


@pytest.mark.parametrize("wrong", [{"m": 0}, {"maturity_age": 99}, {"multiplier": -1}])
def test_bad_arguments_are_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        per_recruit(table(1), **{"m": M, "maturity_age": 2, **wrong})
