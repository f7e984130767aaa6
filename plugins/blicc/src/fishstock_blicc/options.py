"""The keys of `[methods.blicc]`."""

from collections.abc import Mapping
from typing import Literal

from attrs import field, frozen
from attrs.validators import ge, le

Shape = Literal["logistic", "normal", "flat_top", "double_normal"]


def _shares(_: object, __: object, shares: Mapping[str, float]) -> None:
    if len(shares) == 1:
        raise ValueError("names one sample. Give the share of each gear to be fitted together, or leave it out.")
    for name, share in shares.items():
        if not share > 0:
            raise ValueError(f"the share of '{name}' must be above 0, but is {share:g}. Leave it out to fit it alone.")


@frozen(kw_only=True)
class Options:
    selectivity: Shape | Mapping[str, Shape] = field(
        default="logistic",
        metadata={
            "help": 'The shape for every sample, or a table of shapes by sample name: "logistic", "flat_top", or the '
            'domes "normal" and "double_normal".'
        },
    )
    catch_shares: Mapping[str, float] = field(
        factory=dict,
        validator=_shares,
        metadata={"help": "Each gear's share of the catch in numbers, by sample name. These are fitted together."},
    )
    year: int | None = field(
        default=None, metadata={"help": "The year to fit. By default, the last that has fish.", "unit": "year"}
    )
    draws: int = field(
        default=500,
        validator=[ge(100), le(20_000)],
        metadata={"help": "The fewest draws of each of the four chains. They run on until they converge."},
    )

    def shape_of(self, sample: str) -> Shape:
        """Return the shape of one sample's selectivity."""
        return self.selectivity if isinstance(self.selectivity, str) else self.selectivity.get(sample, "logistic")
