"""VPA, catch curves and Bhattacharya's method, each against a known truth."""

import numpy as np
import pytest
from scipy.stats import norm

from fishstock import InputError, MethodError
from fishstock_ypr import bhattacharya, catch_curve, length_converted_catch_curve, vpa


def fish_a_cohort(f, m, step, recruits=1e6):
    alive, numbers, catch = recruits, [], []
    for rate in f:
        survivors = alive * np.exp(-(rate + m) * step)
        numbers.append(alive)
        catch.append((alive - survivors) * rate / (rate + m))
        alive = survivors
    return np.array(numbers), np.array(catch)


@pytest.mark.parametrize("step", [1, 0.25])
def test_vpa_recovers_a_cohort_exactly(step):
    f = np.array([0.0, 1e-6, 0.25, 0.84, 0.0, 3.8, 9.0, 0.06, 0.5])
    numbers, catch = fish_a_cohort(f, 0.64, step)
    found = vpa(catch, m=0.64, terminal_f=0.5, step=step)
    np.testing.assert_allclose(found.f, f, rtol=1e-12)
    np.testing.assert_allclose(found.numbers, numbers, rtol=1e-12)


def test_vpa_recovers_a_table_and_weights_the_current_f_by_numbers():
    rng = np.random.default_rng(1)
    f, numbers = rng.uniform(0.05, 1.5, (9, 6)), rng.uniform(100, 1000, (9, 6))
    for year in range(1, 9):
        numbers[year, 1:] = (numbers[year - 1] * np.exp(-f[year - 1] - 0.3))[:-1]
    found = vpa(numbers * f / (f + 0.3) * (1 - np.exp(-f - 0.3)), m=0.3, terminal_f=f)
    np.testing.assert_allclose(found.numbers, numbers, rtol=1e-12)
    np.testing.assert_allclose(found.current_f(), np.average(f[-3:], weights=numbers[-3:], axis=0), rtol=1e-12)


def test_vpa_starts_a_cohort_from_its_last_catch():
    numbers, catch = fish_a_cohort([0.2, 0.5, 0.0, 0.0], 0.3, 1)
    np.testing.assert_allclose(vpa(catch, m=0.3, terminal_f=0.5).numbers, numbers, rtol=1e-12)


@pytest.mark.parametrize("wrong", [{"catch": [1, -1]}, {"terminal_f": 0}, {"terminal_f": [1, 1, 1]}, {"step": 0}])
def test_vpa_names_a_bad_argument(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        vpa(**{"catch": [5, 3], "m": 0.2, "terminal_f": 0.4, **wrong})


def test_the_catch_curve_starts_one_age_past_the_peak():
    _, catch = fish_a_cohort([0.01, 0.1, 0.45, 0.5, 0.5, 0.5, 0.5, 0.5], 0.2, 1)
    found = catch_curve(np.arange(8), catch)
    assert found.z == pytest.approx(0.7)
    assert found.used == slice(3, 8)


def test_the_length_converted_curve_recovers_z():
    edges = np.arange(30.0, 100, 2)
    survivors = (1 - edges / 100) ** (0.9 / 0.3)
    found = length_converted_catch_curve(edges[1:] - 1, -np.diff(survivors), linf=100, k=0.3)
    assert found.z == pytest.approx(0.9, rel=0.005)


@pytest.mark.parametrize("catch", [[1, 2, 4, 8, 16, 32], [90, 2, 4, 8, 16, 32], [5, 5, 5, 5, 5, 5]])
def test_a_catch_curve_that_rises_is_refused(catch):
    with pytest.raises(MethodError, match="rises"):
        catch_curve(range(6), catch)


@pytest.mark.parametrize(("ages", "words"), [([1, 3, 2, 4], "out of order"), ([1, 2, 3, 5], "evenly spaced")])
def test_a_catch_curve_refuses_bad_ages(ages, words):
    with pytest.raises(InputError, match=words):
        catch_curve(ages, [8, 4, 2, 1])


def mixture(width, means, sds, numbers):
    edges = np.arange(0, 140, width)
    return edges[1:] - width / 2, np.diff(norm.cdf(edges[:, None], means, sds) @ numbers)


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("seed", range(4))
def test_bhattacharya_recovers_a_sampled_mixture(width, seed):
    means, sds, numbers = [35, 62, 86], [4, 5.5, 6.5], [1500, 900, 400]
    lengths = np.random.default_rng(seed).normal(np.repeat(means, numbers), np.repeat(sds, numbers))
    counts, edges = np.histogram(lengths, np.arange(0, 140, width))
    found = bhattacharya(edges[1:] - width / 2, counts)
    assert found.means == pytest.approx(means, abs=1.5)
    assert found.sds == pytest.approx(sds, rel=0.2)
    assert found.numbers == pytest.approx(numbers, rel=0.1)
    assert not found.warnings


def test_bhattacharya_keeps_the_numbers_of_a_raised_sample():
    found = bhattacharya(*mixture(2, [40, 70], [5, 6], [3e6, 1e6]))
    assert found.numbers == pytest.approx([3e6, 1e6], rel=0.005)


def test_modes_that_overlap_get_a_warning():
    assert "sd apart" in bhattacharya(*mixture(2, [50, 62], [4, 9], [2500, 2500])).warnings[0]
    assert "single mode" in bhattacharya(*mixture(2, [50], [8], [2000])).warnings[0]


@pytest.mark.parametrize("counts", [np.full(30, 50), 500 * 0.85 ** np.arange(30), np.zeros(30)])
def test_a_sample_with_no_modes_is_refused(counts):
    with pytest.raises(MethodError, match="no separable modes"):
        bhattacharya(np.arange(30) + 0.5, counts)
