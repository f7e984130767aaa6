"""The intrinsic rate of increase from life history: McAllister, Pikitch and Babcock (2001), CJFAS 58: 1871-1890."""

import numpy as np

from fishstock.dynamics.growth import age_at_length, length_at_age, weight_at_length
from fishstock.dynamics.mortality import natural_mortality
from fishstock.dynamics.ogive import logistic
from fishstock.dynamics.uncertainty import draw_trait
from fishstock.model import FloatArray, LifeHistory, MethodError, Trait

_CV = 0.2
_LENGTH_CV = 0.05
_STEEPNESS = Trait(0.8)
_STEEPNESS_RANGE = (0.2, 0.95)


def lacks_for_r(life: LifeHistory) -> list[str]:
    """Return the values that `draw_r` needs and `life` does not have."""
    have = {
        "linf": life.linf,
        "k": life.k,
        "m": natural_mortality(life),
        "max_age": life.max_age,
        "maturity_age or l50": life.maturity_age or life.l50,
    }
    return [f"life_history.{name}" for name, trait in have.items() if trait is None]


def draw_r(life: LifeHistory, size: int, rng: np.random.Generator) -> FloatArray:
    """Return r for draws of the life history, leaving out those in which no fish lives to spawn."""
    mortality = natural_mortality(life)
    if not (life.linf and life.k and mortality and life.max_age):
        raise MethodError(f'r = "life_history" needs {", ".join(lacks_for_r(life))}.')

    def draw(trait: Trait, cv: float = _CV) -> FloatArray:
        return draw_trait(trait, cv, size, rng)[:, None]

    linf, k, t0 = draw(life.linf, _LENGTH_CV), draw(life.k), draw(life.t0 or Trait(0.0))
    max_age = np.clip(np.round(draw(life.max_age)), 1, 1000)
    ages = np.arange(1.0, max_age.max() + 1)
    lengths = length_at_age(ages, linf, k, t0)
    if life.maturity_age:
        mature = 1.0 * (ages >= np.round(draw(life.maturity_age)))
    elif life.l50 and life.l95:
        l50 = draw(life.l50, _LENGTH_CV)
        mature = logistic(lengths, l50, l50 * life.l95.value / life.l50.value)
    elif life.l50:
        mature = 1.0 * (ages >= np.round(age_at_length(draw(life.l50, _LENGTH_CV), linf, k, t0)))
    else:
        raise MethodError('r = "life_history" needs life_history.maturity_age or l50.')
    weights = weight_at_length(lengths / linf, weight_b=draw(life.weight_b or Trait(3.0), 0.0))
    spawning = np.exp(-draw(mortality) * (ages - 1)) * weights * mature * (ages <= max_age)
    fertile = spawning.sum(axis=1) > 0
    return solve_r(spawning[fertile], _draw_steepness(life.steepness or _STEEPNESS, size, rng)[fertile])


def solve_r(spawning: FloatArray, steepness: FloatArray) -> FloatArray:
    """Solve the Euler-Lotka equation for each row of `spawning`, which is l(a) w(a) p(a) at the ages 1, 2, ...

    The sum over ages of exp(-ra) l w p 4h / (S (1 - h)) is 1, where S is the sum of l w p. Its log is convex in r, so
    Newton's method from 0 rises to the root without passing it.
    """
    ages = np.arange(1.0, spawning.shape[1] + 1)
    offspring = spawning / spawning.sum(axis=1, keepdims=True) * (4 * steepness / (1 - steepness))[:, None]
    r = np.zeros(len(spawning))
    for _ in range(50):
        discounted = offspring * np.exp(-np.outer(r, ages))
        total = discounted.sum(axis=1)
        step = np.log(total) * total / (discounted @ ages)
        r += step
        if (np.abs(step) < 1e-10).all():
            break
    return r


def _draw_steepness(steepness: Trait, size: int, rng: np.random.Generator) -> FloatArray:
    low, high = _STEEPNESS_RANGE
    draws = draw_trait(steepness, _CV, 50 * size, rng)
    inside = draws[(draws > low) & (draws <= high)]
    if inside.size < size:
        raise MethodError(f'r = "life_history" needs a steepness from {low} to {high}, but it is {steepness.value:g}.')
    return inside[:size]
