"""The keys of `[methods.cmsypp]` and `[methods.bsm]`."""

from typing import Any, Literal

import attrs


def _draws() -> Any:
    return attrs.field(
        default=500,
        validator=[attrs.validators.ge(100), attrs.validators.le(10_000)],
        metadata={"help": "The fewest draws of each of the four chains. More give steadier last digits."},
    )


@attrs.frozen(kw_only=True)
class CmsyppOptions:
    point: Literal["best", "median"] = attrs.field(
        default="best",
        metadata={"help": "Give r, k, MSY, Bmsy and Fmsy at the best r-k pair, as published, or as medians."},
    )
    draws: int = _draws()


@attrs.frozen(kw_only=True)
class BsmOptions:
    index: str | None = attrs.field(
        default=None, metadata={"help": "The name of the index to fit. By default, the one with the most years."}
    )
    variant: Literal["2021", "2017"] = attrs.field(
        default="2021", metadata={"help": "BSM as it comes with CMSY++ (2021), or as it came with CMSY (2017)."}
    )
    draws: int = _draws()
