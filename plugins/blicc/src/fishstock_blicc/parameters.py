"""The parameters: their priors, and the scales on which the sampler moves over them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fishstock.dynamics import LengthClasses
from fishstock.model import FloatArray, Trait
from fishstock_blicc.options import Shape
from fishstock_blicc.selectivity import PARAMETERS, first_guess

#: The errors assumed where the life history gives no cv.
LINF_CV, M_OVER_K_CV = 0.05, 0.1
#: The priors of fishblicc, as a median and the sd of the log.
_GAMMA_SHAPE, _DISPERSION = (100.0, 0.25), (100.0, 0.5)
_F_SD, _SELECTIVITY_SD = 2.0, 1.5
#: Stands in for a cv of 0.
_FIXED = 1e-6


class Scale(NamedTuple):
    """ln(value / prior median) as a function of the sampler's position: a line whose slope turns smoothly at `bend`.

    The data often bound a parameter sharply on one side, and leave it to a wide prior on the other: F may be as near 0
    as it likes, but not high. No one step suits both sides on the log scale. A scale changes the sampler's speed, never
    the posterior. The chains begin at positions within `starts`.
    """

    below: float
    above: float
    bend: float = 0.0
    starts: tuple[float, float] = (-1.5, 1.5)

    def log_ratio(self, position: FloatArray) -> FloatArray:
        turned = np.logaddexp(0, position) - math.log(2)
        return np.asarray(self.bend + self.below * position + (self.above - self.below) * turned)


_F_SCALE = Scale(1.5, 0.15, -1.2, starts=(-1.0, 8.0))
_SELECTIVITY_SCALES = Scale(0.05, 0.05), Scale(0.2, 0.2), Scale(0.07, 1.0, 0.7, starts=(-4.0, 1.0))


class Parameter(NamedTuple):
    """A parameter whose prior is log-normal. That of linf is normal, and its `log_sd` is the cv."""

    name: str
    median: float
    log_sd: float
    scale: Scale
    is_length: bool = False


def stock_parameters(linf: Trait, m_over_k: Trait) -> list[Parameter]:
    """Return the parameters that all gears share."""
    linf_cv = max(linf.cv_or(LINF_CV), _FIXED)
    mortality_sd = max(math.sqrt(math.log1p(m_over_k.cv_or(M_OVER_K_CV) ** 2)), _FIXED)
    return [
        Parameter("linf", linf.value, linf_cv, _straight(min(linf_cv, LINF_CV)), is_length=True),
        Parameter("gamma_shape", *_GAMMA_SHAPE, _straight(0.25)),
        Parameter("m_over_k", m_over_k.value, mortality_sd, _straight(min(mortality_sd, 0.5))),
        Parameter("dispersion", *_DISPERSION, _straight(0.4)),
    ]


def gear_parameters(sample: LengthClasses, shape: Shape, m_over_k: float, suffix: str) -> Sequence[Parameter]:
    """Return a gear's F/K and the parameters of its selectivity, with `suffix` after their names."""
    guesses = first_guess(shape, sample.mids, sample.counts[0], sample.width)
    return [
        Parameter(f"f_over_k{suffix}", m_over_k, _F_SD, _F_SCALE),
        *(
            Parameter(f"{name}{suffix}", guess, _SELECTIVITY_SD, scale, is_length=True)
            for name, guess, scale in zip(PARAMETERS[shape], guesses, _SELECTIVITY_SCALES, strict=False)
        ),
    ]


def _straight(slope: float) -> Scale:
    return Scale(slope, slope)
