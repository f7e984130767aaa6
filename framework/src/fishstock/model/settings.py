"""What the user tells the verdict and the analyses: outside evidence, weights and scenarios."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, final

from attrs import Factory, field, frozen

from fishstock.model import checks
from fishstock.model.base import Model, checked
from fishstock.model.errors import Fault
from fishstock.model.estimates import Estimate

Scheme = Literal["kobe", "fao", "froese"]

_ratio = checks.rule(lambda value: 0 <= value <= 1, "a ratio from 0 to 1 (40% is 0.4)")


@final
@frozen(kw_only=True, field_transformer=checked)
class Evidence(Model):
    """A result that was worked out elsewhere. The verdict takes it as given."""

    name: str = field(validator=checks.not_blank)
    line: str = field(validator=checks.not_blank)
    year: int | None = None
    b_bmsy: Estimate | None = field(default=None, validator=checks.not_negative)
    f_fmsy: Estimate | None = field(default=None, validator=checks.not_negative)
    spr: Estimate | None = field(default=None, validator=_ratio)
    f_m: Estimate | None = field(default=None, validator=checks.not_negative)

    def _faults(self) -> Iterator[Fault]:
        if not (self.b_bmsy or self.f_fmsy or self.spr or self.f_m):
            yield Fault("", f"'{self.name}' holds no estimate. Give b_bmsy, f_fmsy, spr or f_m.")


@final
@frozen(field_transformer=checked)
class Weight(Model):
    """A user's weight for a line of evidence, with the reason for it. A weight of 0 leaves the line out."""

    weight: float = field(validator=checks.rule(lambda weight: 0 <= weight <= 1e6, "from 0 to a million"))
    reason: str = field(validator=checks.not_blank)


@final
@frozen(kw_only=True, field_transformer=checked)
class VerdictSettings(Model):
    """The stock file's `[verdict]`. With `recalibrate` false, no method's track record is applied."""

    scheme: Scheme = "kobe"
    weights: Mapping[str, Weight] = Factory(dict)
    recalibrate: bool = True


@final
@frozen(kw_only=True, field_transformer=checked)
class Scenario(Model):
    """A named change to a stock, for the sensitivity analysis.

    `priors`, `life_history` and each entry of `methods` replace those keys of the stock's own; the rest stay.
    `creep` replaces that of every index.
    """

    name: str = field(validator=checks.not_blank)
    priors: Mapping[str, Any] = Factory(dict)
    life_history: Mapping[str, Any] = Factory(dict)
    methods: Mapping[str, Mapping[str, Any]] = Factory(dict)
    creep: float | None = field(default=None, validator=checks.fraction)

    def _faults(self) -> Iterator[Fault]:
        if not (self.priors or self.life_history or self.methods or self.creep is not None):
            yield Fault("", f"'{self.name}' changes nothing. Give priors, life_history, methods or creep.")
