"""The r-k pair that CMSY++ reports: a point toward the high-r tip of the cloud of draws."""

from typing import NamedTuple

import numpy as np

from fishstock.model import FloatArray


class Ellipse(NamedTuple):
    """`direction` is a unit vector along the long axis, and `long` and `short` are the semi-axes."""

    centre: FloatArray
    direction: FloatArray
    long: float
    short: float


def best_pair(r: FloatArray, k: FloatArray) -> tuple[float, float]:
    """Fit an ellipse to (ln r, ln k), and go from its centre halfway to the focus of high r and low k.

    Raises `numpy.linalg.LinAlgError` where no ellipse fits, as with draws that lie on a line.
    """
    ellipse = fit_ellipse(np.log([r.ravel(), k.ravel()]))
    toward = ellipse.direction * np.copysign(1, ellipse.direction[0] - ellipse.direction[1])
    best_r, best_k = np.exp(ellipse.centre + toward * np.sqrt(ellipse.long**2 - ellipse.short**2) / 2)
    return float(best_r), float(best_k)


def fit_ellipse(points: FloatArray) -> Ellipse:
    """Fit ax² + bxy + cy² + dx + ey + f = 0 to `points` (x or y, point) by least squares, subject to 4ac - b² = 1.

    Fitzgibbon, Pilu and Fisher (1999), IEEE TPAMI 21: 476-480. The linear terms are regressed out first, which leaves
    an eigenproblem of order 3.
    """
    origin = points.mean(axis=1)
    x, y = points - origin[:, None]
    quadratic, linear = np.array([x * x, x * y, y * y]), np.array([x, y, np.ones_like(x)])
    to_linear = -np.linalg.solve(linear @ linear.T, linear @ quadratic.T)
    residuals = quadratic + to_linear.T @ linear
    constraint = np.array([[0.0, 0, 2], [0, -1, 0], [2, 0, 0]])
    conics = np.linalg.eig(np.linalg.solve(constraint, residuals @ residuals.T)).eigenvectors.real
    conic = conics[:, np.argmax(4 * conics[0] * conics[2] - conics[1] ** 2)]
    (a, b, c), (d, e, f) = conic, to_linear @ conic

    form = np.array([[a, b / 2], [b / 2, c]])
    centre = np.linalg.solve(form, [-d / 2, -e / 2])
    curvatures, axes = np.linalg.eigh(form / (centre @ form @ centre - f))
    if not curvatures[0] > 0:
        raise np.linalg.LinAlgError("No ellipse fits the points.")
    return Ellipse(origin + centre, axes[:, 0], curvatures[0] ** -0.5, curvatures[1] ** -0.5)
