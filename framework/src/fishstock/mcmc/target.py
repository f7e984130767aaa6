"""The distribution to be sampled: a compiled log density of one fixed signature, with its data."""

from collections.abc import Callable
from typing import final

import attrs
import numpy as np
from numba import float64
from numpy.typing import ArrayLike, NDArray

from fishstock.compiled import jit

Array = NDArray[np.float64]
LogDensity = Callable[[Array, Array, Array, Array], float]

SIGNATURE = float64(float64[::1], float64[::1], float64[::1], float64[:, ::1])

# Lets the compiler vectorise sums, while NaN and infinity keep their meaning.
REORDER = {"reassoc", "contract", "arcp", "nsz"}


def log_density(function: LogDensity) -> LogDensity:
    """Compile `function(position, gradient, constants, table) -> float`, or load it from numba's cache.

    The function returns the log density at `position`, up to a constant, and sets every element of `gradient`. It may
    return NaN or minus infinity where the density is zero. `constants` (a vector) and `table` (a matrix) are the
    `Target`'s, as float64. It may use spare rows of `table` as scratch space, and must not write to `position`.
    """
    return jit(SIGNATURE, fastmath=REORDER)(function)


def _vector(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64, order="C", ndmin=1)


def _matrix(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64, order="C", ndmin=2)


@final
@attrs.frozen(eq=False)
class Target:
    """A function made by `log_density`, the data that it is called with, and a hint of how its parameters interact.

    By default any parameter may be correlated with any other, which suits up to a hundred or so. With `n_global`, only
    the first `n_global` interact with all the rest, and each later one shares terms of the log density only with those
    up to `bandwidth` places from it. One state a year has a bandwidth of 1; a state and a catch error a year,
    interleaved, have 2. A wrong hint costs speed, never correctness.
    """

    function: LogDensity
    constants: Array = attrs.field(default=(), converter=_vector)
    table: Array = attrs.field(default=(), converter=_matrix)
    n_global: int | None = attrs.field(
        default=None, kw_only=True, validator=attrs.validators.optional(attrs.validators.ge(0))
    )
    bandwidth: int = attrs.field(default=1, kw_only=True, validator=attrs.validators.ge(0))

    def __attrs_post_init__(self) -> None:
        if SIGNATURE not in getattr(self.function, "nopython_signatures", ()):
            raise TypeError("A Target's function must be decorated with @fishstock.mcmc.log_density.")
        if self.constants.ndim != 1 or self.table.ndim != 2:
            raise ValueError("A Target's constants must be a vector, and its table a matrix.")

    def __call__(self, position: ArrayLike) -> tuple[float, Array]:
        """Return the log density and its gradient. An element that the function did not set is NaN."""
        point = _vector(position)
        gradient = np.full_like(point, np.nan)
        return self.function(point, gradient, self.constants, self.table), gradient


def gradient_error(target: Target, position: ArrayLike, step: float = 1e-6) -> float:
    """Return the largest difference between the target's gradient and central finite differences, for tests.

    Each difference is relative to the slope, or absolute where the slope is under 1. A right gradient gives less than
    about 1e-5 at a plausible `position`; one that is not finite gives infinity.
    """
    point = _vector(position)
    slopes = np.array([target(point + shift)[0] - target(point - shift)[0] for shift in step * np.eye(point.size)])
    slopes /= 2 * step
    errors = np.abs(target(point)[1] - slopes) / np.maximum(1, np.abs(slopes))
    return float(errors.max()) if np.isfinite(errors).all() else np.inf
