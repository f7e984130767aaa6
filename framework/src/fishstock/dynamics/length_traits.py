"""The part of a life history that the length methods rest on."""

from typing import NamedTuple, Self

from fishstock.dynamics.mortality import m_over_k
from fishstock.model import FloatArray, LifeHistory, MethodError, Trait


class LengthTraits(NamedTuple):
    """linf, M/K and the lengths at maturity, none of them missing."""

    linf: Trait
    m_over_k: Trait
    l50: Trait
    l95: Trait

    @classmethod
    def of(cls, life: LifeHistory) -> Self:
        """Take them from a life history, or raise `MethodError`."""
        mortality = m_over_k(life)
        if not (life.linf and mortality and life.l50 and life.l95):
            raise MethodError("the life history needs linf, m_over_k (or m and k), l50 and l95.")
        return cls(life.linf, mortality, life.l50, life.l95)

    def l95_at(self, l50: FloatArray) -> FloatArray:
        """Return the l95 that goes with each draw of l50: it keeps its proportion, so it never falls below."""
        return l50 * (self.l95.value / self.l50.value)
