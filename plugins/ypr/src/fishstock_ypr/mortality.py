"""Natural mortality from life history: Then, Hoenig, Hall and Hewitt (2015), ICES JMS 72: 82-92."""

from typing import final

from attrs import frozen

from fishstock.dynamics import natural_mortality
from fishstock.model import LifeHistory

_THEN_LONGEVITY = (4.899, -0.916)
_THEN_GROWTH = (4.118, 0.73, -0.33)
_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}


@final
@frozen
class Mortality:
    """A yearly M, its cv where one was given, and its `source` in words. `by_rule` marks an empirical rule."""

    value: float
    cv: float | None
    source: str
    by_rule: bool = False


def m_from_life_history(life: LifeHistory, length_unit: str = "cm") -> Mortality | None:
    """Return M as given, else 4.899 max_age^-0.916, else 4.118 k^0.73 linf^-0.33 with linf in cm, else None.

    `length_unit` is that of linf: "cm", "mm", "m" or "in". With any other, the last rule is not used.
    """
    if given := natural_mortality(life):
        return Mortality(given.value, given.cv, "life_history.m" if life.m else "life_history.m_over_k times k")
    if life.max_age:
        factor, power = _THEN_LONGEVITY
        return Mortality(factor * life.max_age.value**power, None, "max_age by the rule of Then et al. (2015)", True)
    unit = length_unit.strip().lower()
    if life.linf and life.k and unit in _CENTIMETRES:
        factor, k_power, linf_power = _THEN_GROWTH
        value = factor * life.k.value**k_power * (life.linf.value * _CENTIMETRES[unit]) ** linf_power
        return Mortality(value, None, f"k and linf (read as {unit}) by the rule of Then et al. (2015)", True)
    return None
