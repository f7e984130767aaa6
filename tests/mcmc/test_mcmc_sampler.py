"""The sampler against targets whose moments are known."""

import _thread
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import stats

from fishstock.mcmc import Target, diagnose, gradient_error, log_density, sample


@log_density
def normal(position, gradient, mean, precision):
    total = 0.0
    for i in range(position.size):
        gradient[i] = 0.0
        for j in range(position.size):
            gradient[i] -= precision[i, j] * (position[j] - mean[j])
        total += 0.5 * gradient[i] * (position[i] - mean[i])
    return total


@log_density
def funnel(position, gradient, constants, table):
    """v ~ N(0, constants[0]), and the rest ~ N(0, exp(v/2))."""
    v, count, squares = position[0], position.size - 1, 0.0
    for i in range(1, position.size):
        gradient[i] = -position[i] * np.exp(-v)
        squares -= gradient[i] * position[i]
    gradient[0] = -v / constants[0] ** 2 + (squares - count) / 2
    return -0.5 * ((v / constants[0]) ** 2 + squares + count * v)


@log_density
def gamma(position, gradient, constants, table):
    """NaN below 0."""
    gradient[0] = (constants[0] - 1) / position[0] - 1
    return (constants[0] - 1) * np.log(position[0]) - position[0]


@log_density
def two_peaks(position, gradient, constants, table):
    gradient[0] = constants[0] * np.sign(position[0]) - position[0]
    return -0.5 * gradient[0] ** 2


@log_density
def forgetful(position, gradient, constants, table):
    gradient[0] = -constants[0] * position[0]
    return -0.5 * position[0] ** 2


def run(target, size, seed=1, **settings):
    rng = np.random.default_rng(seed)
    return sample(target, rng.uniform(-2, 2, (4, size)), rng, **settings)


def assert_mean(draws, expected):
    """Within four Monte Carlo standard errors."""
    assert abs(draws.mean() - expected) < 4 * draws.std() / np.sqrt(diagnose({"x": draws})["ess_min"])


def random_walk(size, lags):
    """Return the precision of an autoregression with small steps, whose drift is the first parameter."""
    whiten = np.eye(size) - sum(0.95 / lags * np.eye(size, k=-lag) for lag in range(1, lags + 1))
    whiten[1:, 0] = -0.1
    whiten[1:] /= 0.05
    return whiten.T @ whiten


def test_correlated_normal_with_very_different_scales():
    scales, mean = np.geomspace(0.01, 100, 6), np.arange(6.0)
    correlation = 0.99 ** np.abs(np.subtract.outer(np.arange(6), np.arange(6)))
    posterior = run(Target(normal, mean, np.linalg.inv(correlation * np.outer(scales, scales))), 6, draws=5000)
    assert posterior.converged
    assert posterior.warnings == ()
    whitened = (posterior.draws - mean) / scales @ np.linalg.inv(np.linalg.cholesky(correlation)).T
    np.testing.assert_allclose(whitened.mean(axis=(0, 1)), 0, atol=0.03)
    np.testing.assert_allclose(np.cov(whitened.reshape(-1, 6).T), np.eye(6), atol=0.06)


@pytest.mark.parametrize("lags", [1, 2, 4])
def test_a_banded_metric_whitens_a_time_series(lags):
    precision = random_walk(60, lags)
    posterior = run(Target(normal, np.zeros(60), precision, n_global=1, bandwidth=lags), 60, draws=1000)
    np.testing.assert_allclose(posterior.draws.std(axis=(0, 1)), np.diag(np.linalg.inv(precision)) ** 0.5, rtol=0.08)
    # As few steps as for independent normals. With a diagonal metric it takes hundreds.
    assert posterior.diagnostics["steps"] / posterior.diagnostics["iterations"] < 16


def test_a_wrong_hint_gives_the_right_answer():
    precision = random_walk(8, 2)
    posterior = run(Target(normal, np.zeros(8), precision, n_global=0, bandwidth=0), 8)
    assert posterior.converged
    assert_mean(posterior.draws[..., -1] ** 2, np.linalg.inv(precision)[-1, -1])


def test_funnel():
    posterior = run(Target(funnel, [1.0]), 10, draws=5000)
    assert posterior.converged
    v = posterior.draws[..., 0]
    assert_mean(v, 0)
    assert_mean(v**2, 1)
    assert_mean(posterior.draws[..., 1] ** 2, np.exp(0.5))
    assert np.quantile(v, 0.025) == pytest.approx(-1.96, abs=0.15)


def test_neals_steep_funnel_is_right_or_says_that_it_is_not():
    posterior = run(Target(funnel, [3.0]), 10, monitor=lambda draws: {"v": draws[..., 0]})
    assert posterior.converged != bool(posterior.warnings) or "diverged" in posterior.warnings[0]
    assert posterior.draws[..., 0].std() == pytest.approx(3, rel=0.15 if posterior.converged else 0.4)


def test_nan_is_a_wall_and_spare_starts_stand_in():
    rng = np.random.default_rng(2)
    posterior = sample(Target(gamma, [4.0]), [[-1], [1], [2], [-3], [5], [9]], rng, draws=5000)
    levels = [0.025, 0.25, 0.5, 0.75, 0.975]
    np.testing.assert_allclose(np.quantile(posterior.draws, levels), stats.gamma(4).ppf(levels), rtol=0.05)


def test_divergences_are_counted_and_warned_of():
    posterior = sample(Target(gamma, [1.0]), [[0.1], [1], [2], [3]], np.random.default_rng(1), max_steps=100_000)
    assert posterior.diagnostics["divergences"] > 100
    assert "diverged" in posterior.warnings[-1]


def test_too_few_usable_starts():
    with pytest.raises(ValueError, match="only 1 of 4 starting points"):
        sample(Target(gamma, [4.0]), [[-1], [1], [-2], [-3]], np.random.default_rng(1))


def test_samples_on_until_converged():
    posterior = run(Target(normal, np.zeros(2), np.eye(2)), 2, draws=50)
    assert posterior.converged
    assert posterior.draws.shape[1] > 50
    assert posterior.diagnostics["ess_min"] == diagnose(dict(enumerate(np.moveaxis(posterior.draws, 2, 0))))["ess_min"]
    assert posterior.diagnostics["ess_min"] >= 400
    assert posterior.diagnostics["rhat_max"] < 1.01


def test_chains_on_different_peaks_stop_at_the_limit_and_say_so():
    posterior = sample(
        Target(two_peaks, [30.0]), [[-30], [-29], [29], [30]], np.random.default_rng(1), max_steps=500_000
    )
    assert not posterior.converged
    assert "chains disagree" in posterior.warnings[0]
    assert posterior.diagnostics["steps"] < 600_000
    assert posterior.draws.shape[1] <= 2000


def test_a_seed_fixes_the_draws():
    target = Target(funnel, [1.0])
    np.testing.assert_array_equal(run(target, 3, seed=5).draws, run(target, 3, seed=5).draws)
    assert run(target, 3, seed=5).draws[0, 0, 0] != run(target, 3, seed=6).draws[0, 0, 0]


def test_ctrl_c_stops_a_run():
    timer = threading.Timer(0.2, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run(Target(funnel, [3.0]), 10, draws=200_000)
    finally:
        timer.cancel()


def test_a_second_process_compiles_nothing(tmp_path):
    script = tmp_path / "model.py"
    script.write_text(
        """
import numpy as np
from numba.core import event

with event.install_recorder("numba:compile") as compiled:
    from fishstock.mcmc import Target, fast_exp, log_density, sample

    @log_density
    def gumbel(position, gradient, constants, table):
        gradient[0] = fast_exp(-position[0]) - 1
        return -position[0] - fast_exp(-position[0])

    rng = np.random.default_rng(1)
    mean = sample(Target(gumbel), rng.normal(size=(4, 1)), rng).draws.mean()
print(len(compiled.buffer), mean)
""",
        encoding="utf-8",
    )
    first, second = (subprocess.check_output([sys.executable, script], encoding="utf-8").split() for _ in range(2))
    assert int(first[0]) > 0
    assert second == ["0", first[1]]
    assert float(first[1]) == pytest.approx(np.euler_gamma, abs=0.2)


def test_gradient_error_tells_right_from_wrong():
    assert gradient_error(Target(funnel, [3.0]), [0.5, 1, -2]) < 1e-6
    assert gradient_error(Target(forgetful, [1.1]), [2.0]) == pytest.approx(0.1, rel=1e-4)
    assert gradient_error(Target(forgetful, [1.0]), [2.0, 1.0]) == np.inf


def test_a_plain_function_is_refused():
    with pytest.raises(TypeError, match="log_density"):
        Target(lambda position, gradient, constants, table: 0.0)
