"""Yield and spawning biomass per recruit: Thompson and Bell's method, as in Siddeek and Al-Hosni (1998)."""

from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike

from fishstock.model import FloatArray

#: The share of a step by which a table's ages may be rounded, as months are in 0.083, 0.167, 0.25.
_ROUNDING = 0.02


def age_step(ages: FloatArray) -> float:
    """Return the years between evenly spaced ages."""
    return float(ages[-1] - ages[0]) / (ages.size - 1)


def from_age(ages: FloatArray, first: float) -> FloatArray:
    """Return 1 for the ages from `first` on, and 0 for those below it."""
    return (ages >= first - _ROUNDING * age_step(ages)).astype(float)


@frozen(eq=False)
class Schedule:
    """A recruit's life in steps that begin at `ages`, with no plus group.

    `spawning` is the spawning weight of one fish in each step. `f` is the yearly fishing mortality, by age on its last
    axis, and `m` the yearly natural mortality. Leading axes of the two hold draws.
    """

    ages: FloatArray
    weights: FloatArray
    spawning: FloatArray
    f: FloatArray
    m: float | FloatArray

    def caught_from(self, first_capture_age: float | None) -> "Schedule":
        """Return the same with no fishing below an age."""
        return self if first_capture_age is None else evolve(self, f=self.f * from_age(self.ages, first_capture_age))


class _Steps(NamedTuple):
    f: FloatArray
    z: FloatArray
    alive: FloatArray
    deaths: FloatArray


def _steps(life: Schedule, multiplier: ArrayLike) -> _Steps:
    f = np.asarray(multiplier, dtype=float)[..., None] * life.f
    z = f + np.asarray(life.m)[..., None]
    hazard = z * age_step(life.ages)
    alive = np.exp(hazard - np.cumsum(hazard, axis=-1))
    return _Steps(f, z, alive, -alive * np.expm1(-hazard))


def yield_per_recruit(life: Schedule, multiplier: ArrayLike = 1.0) -> FloatArray:
    """Return the sum of W D xF/Z, where x is the multiplier, Z = xF + M, and D are the deaths in a step."""
    steps = _steps(life, multiplier)
    return np.asarray((steps.deaths * steps.f / steps.z) @ life.weights)


def ssb_per_recruit(life: Schedule, multiplier: ArrayLike = 1.0) -> FloatArray:
    """Return the sum of W D/(Zd) over mature fish: the mean biomass in each step of d years, added up."""
    steps = _steps(life, multiplier)
    return np.asarray((steps.deaths / steps.z) @ life.spawning / age_step(life.ages))


def spawning_ratio(life: Schedule, multiplier: ArrayLike = 1.0) -> FloatArray:
    """Return the relative mean mature biomass (RMMB): SSB per recruit over its value with no fishing."""
    return np.asarray(ssb_per_recruit(life, multiplier) / np.maximum(ssb_per_recruit(life, 0.0), np.finfo(float).tiny))


def yield_slope(life: Schedule, multiplier: ArrayLike) -> FloatArray:
    """Return the exact derivative of yield per recruit by the multiplier."""
    f, z, alive, deaths = _steps(life, multiplier)
    step = age_step(life.ages)
    caught_now = life.f * (deaths * (1 - f / z) + f * step * (alive - deaths)) / z
    lost_to_earlier_fishing = step * (np.cumsum(life.f, axis=-1) - life.f) * deaths * f / z
    return np.asarray((caught_now - lost_to_earlier_fishing) @ life.weights)
