"""Natural mortality, as given or as it follows from other values."""

from fishstock.model import LifeHistory, Trait


def natural_mortality(life: LifeHistory) -> Trait | None:
    """Return the yearly M: as given, or else M/K times K with the cv of M/K."""
    if life.m is None and life.m_over_k and life.k:
        return Trait(life.m_over_k.value * life.k.value, life.m_over_k.cv)
    return life.m


def m_over_k(life: LifeHistory) -> Trait | None:
    """Return M/K: as given, or else M over K with the cvs that were given added in quadrature."""
    if life.m_over_k is None and life.m and life.k:
        known = [cv for cv in (life.m.cv, life.k.cv) if cv is not None]
        return Trait(life.m.value / life.k.value, min(sum(cv**2 for cv in known) ** 0.5, 2) if known else None)
    return life.m_over_k
