import numpy as np
import pytest

from fishstock_cmsypp.best_pair import best_pair, fit_ellipse


def on_ellipse(angle, turns):
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return np.array([[-1.0], [12.0]]) + rotation @ [0.5 * np.cos(turns), 0.3 * np.sin(turns)]


def test_recovers_an_ellipse_from_part_of_it():
    ellipse = fit_ellipse(on_ellipse(0.4, np.linspace(0, 3, 40)))
    assert (*ellipse.centre, ellipse.long, ellipse.short) == pytest.approx((-1, 12, 0.5, 0.3))
    assert ellipse.direction[1] / ellipse.direction[0] == pytest.approx(np.tan(0.4))


@pytest.mark.parametrize("angle", [-0.1, -0.8, -1.5])
def test_best_pair_is_halfway_to_the_focus_of_high_r(angle):
    r, k = best_pair(*np.exp(on_ellipse(angle, np.linspace(0, 6, 50))))
    assert np.log([r, k]) == pytest.approx([-1 + 0.2 * np.cos(angle), 12 + 0.2 * np.sin(angle)])


def test_a_normal_cloud_gives_the_contour_at_root_two_sds():
    points = np.random.default_rng(1).normal(size=(2, 200_000)) * [[0.3], [0.1]]
    ellipse = fit_ellipse(points)
    assert (ellipse.long, ellipse.short) == pytest.approx((0.3 * 2**0.5, 0.1 * 2**0.5), rel=0.01)
