"""The per-recruit calculations on a table of weight and F at age, for use from Python."""

from typing import final

from attrs import frozen
from numpy.typing import ArrayLike

from fishstock.model import FishingPattern, FloatArray, InputError, Recruitment
from fishstock_ypr import arguments, solving, thompson_bell
from fishstock_ypr.thompson_bell import Schedule, from_age


@final
@frozen(eq=False)
class PerRecruit:
    """Yield and SSB per recruit in the unit of the weights, and the RMMB `spr`. Each has the multiplier's shape."""

    yield_per_recruit: FloatArray
    ssb_per_recruit: FloatArray
    spr: FloatArray


def _schedule(pattern: FishingPattern, m: float, maturity_age: float, first_capture_age: float | None) -> Schedule:
    arguments.positive(m=m)
    spawning = pattern.weights * from_age(pattern.ages, maturity_age)
    if not spawning.any():
        raise InputError(f"maturity_age: is {maturity_age:g}, but the table has no weight from that age on.")
    return Schedule(pattern.ages, pattern.weights, spawning, pattern.f, m).caught_from(first_capture_age)


def per_recruit(
    pattern: FishingPattern,
    *,
    m: float,
    maturity_age: float,
    multiplier: ArrayLike = 1.0,
    first_capture_age: float | None = None,
) -> PerRecruit:
    """Follow one recruit from the table's first age, at each `multiplier` of its F (Thompson and Bell).

    With steps of d years, Z = xF + M and deaths D in each step, yield is the sum of W D xF/Z, and SSB the sum of
    W D/(Zd) from `maturity_age` on. F is 0 below `first_capture_age`. Raises `InputError`.
    """
    life, multiples = (
        _schedule(pattern, m, maturity_age, first_capture_age),
        arguments.amounts("multiplier", multiplier),
    )
    return PerRecruit(
        thompson_bell.yield_per_recruit(life, multiples),
        thompson_bell.ssb_per_recruit(life, multiples),
        thompson_bell.spawning_ratio(life, multiples),
    )


def reference_points(
    pattern: FishingPattern,
    *,
    m: float,
    maturity_age: float,
    first_capture_age: float | None = None,
    recruitment: Recruitment | None = None,
    target_spr: float = solving.HALF,
) -> dict[str, float | None]:
    """Return f_max, f_01, f_50, f_target and f_rep as multiples of the table's F, with None for any that is not there.

    f_target leaves the RMMB `target_spr`, and f_rep needs `recruitment`. Raises `InputError`.
    """
    if not 0 < target_spr < 1:
        raise InputError(f"target_spr: must be a fraction between 0 and 1, but is {target_spr:g}.")
    life = _schedule(pattern, m, maturity_age, first_capture_age)
    return solving.solve_all(life, target_spr, solving.replacement_ssb(recruitment) if recruitment else None)
