"""The growth-type-group model of Hordyk et al. (2016)."""

from typing import NamedTuple, Self

import numpy as np

from fishstock.dynamics import LengthClasses, logistic, spawning_potential
from fishstock.model import FloatArray
from fishstock_lbspr import kernel

GROUPS = 13
#: The groups' asymptotes reach this many standard deviations either side of linf.
GROUP_REACH = 2.0

_DEVIATES = np.linspace(-GROUP_REACH, GROUP_REACH, GROUPS)
_RECRUITS = np.exp(-0.5 * _DEVIATES**2)


class Lives(NamedTuple):
    """Life histories, with a value of each trait for each draw."""

    linf: FloatArray
    m_over_k: FloatArray
    l50: FloatArray
    l95: FloatArray


class Fishery(NamedTuple):
    """What is estimated, in arrays of one shape. Lengths are in the sample's unit."""

    sl50: FloatArray
    sl95: FloatArray
    f_m: FloatArray

    def position(self, linf: float) -> FloatArray:
        """Return the parameters as the kernel takes them, along a new last axis."""
        parts = np.log(self.sl50 / linf), np.log((self.sl95 - self.sl50) / linf), np.log1p(self.f_m)
        return np.stack(parts, axis=-1)

    @classmethod
    def at(cls, position: FloatArray, linf: float | FloatArray) -> Self:
        """Undo `position`."""
        sl50 = linf * np.exp(position[..., 0])
        return cls(sl50, sl50 + linf * np.exp(position[..., 1]), np.expm1(position[..., 2]))


def kernel_inputs(
    edges: FloatArray, linf: float, m_over_k: float, cv_linf: float
) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    """Return what the kernel needs to know of one life history."""
    relative = edges / linf
    return relative, kernel.log_passing(relative, 1 + cv_linf * _DEVIATES), _RECRUITS, m_over_k


def expected_shares(edges: FloatArray, fishery: Fishery, linf: float, m_over_k: float, cv_linf: float) -> FloatArray:
    """Return each class's share of the catch, shaped (year, class), for a `fishery` by year."""
    inputs = kernel_inputs(edges, linf, m_over_k, cv_linf)
    filled = np.empty((fishery.f_m.size, edges.size - 1, 4))
    for position, out in zip(fishery.position(linf), filled, strict=True):
        kernel.catch_shares(position, *inputs, out)
    return filled[..., 3]


def spr(sample: LengthClasses, fishery: Fishery, lives: Lives, cv_linf: float) -> FloatArray:
    """Return the spawning potential ratio of a `fishery` shaped (draw, year).

    Here Z takes the selectivity half a class below the lower edge. The R package does so, and published values need it.
    """
    size = np.searchsorted(sample.edges[:-1], lives.linf.max() * (1 + GROUP_REACH * cv_linf))
    edges = sample.edges[: size + 1]
    selected = logistic(edges[:-1] - sample.width / 2, fishery.sl50[..., None], fishery.sl95[..., None])
    f_over_k = (fishery.f_m * lives.m_over_k[:, None])[..., None] * selected
    return spawning_potential(edges, f_over_k, **lives._asdict(), groups=1 + cv_linf * _DEVIATES, recruits=_RECRUITS)
