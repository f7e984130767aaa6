"""What `[methods.ocom]` takes."""

from typing import Literal

import attrs


def _share(_: object, __: object, value: float | None) -> None:
    if value is not None and not 0 < value <= 1:
        raise ValueError(f"is B/k in the last year, so it must be above 0 and at most 1, but is {value:g}.")


@attrs.frozen(kw_only=True)
class Options:
    """The options of OCOM."""

    saturation: float | None = attrs.field(
        default=None,
        validator=_share,
        metadata={"help": "The expected B/k in the last year. Unset: priors.depletion_end, or else it is predicted."},
    )
    taxon: Literal["teleost", "chondrichthyan"] = attrs.field(
        default="teleost",
        validator=attrs.validators.in_(("teleost", "chondrichthyan")),
        metadata={"help": "Sets Fmsy over M: 0.866 for a teleost, and 0.41 for a shark, ray or chimaera."},
    )
    r_from: Literal["auto", "m", "priors"] = attrs.field(
        default="auto",
        validator=attrs.validators.in_(("auto", "m", "priors")),
        metadata={"help": "Draw r from M as published, or from priors.r. auto takes priors.r where the stock has it."},
    )
