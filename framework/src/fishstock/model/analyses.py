"""What the retrospective, sensitivity and projection analyses found."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, final

import numpy as np
from attrs import Factory, field, frozen

from fishstock.model import checks
from fishstock.model.base import Model, checked, frame
from fishstock.model.errors import Fault
from fishstock.model.estimates import Estimate, Series, Status
from fishstock.model.values import FloatArray, IntArray, floats, integers

if TYPE_CHECKING:
    import pandas as pd


@final
@frozen(kw_only=True, field_transformer=checked)
class Peel(Model):
    """A refit on the data up to `year`. Where it does not count, `reason` says why."""

    year: int
    series: Mapping[str, Series] = Factory(dict)
    reason: str | None = None


@final
@frozen(kw_only=True, field_transformer=checked)
class Retrospective(Model):
    """One result refitted without its last years. `rho` is Mohn's rho by series, and `notes` tell of the priors."""

    method: str
    label: str | None = None
    peels: Sequence[Peel] = ()
    rho: Mapping[str, float] = Factory(dict)
    notes: Sequence[str] = ()


@final
@frozen(kw_only=True, field_transformer=checked)
class Refit(Model):
    """One result under a scenario. Where it does not count, `reason` says why."""

    method: str
    label: str | None = None
    status: Status = Factory(Status)
    msy: Estimate | None = None
    reason: str | None = None


@final
@frozen(kw_only=True, field_transformer=checked)
class Sensitivity(Model):
    """The verdict under one scenario, and the results that the scenario changed."""

    name: str
    description: str = ""
    category: str | None = None
    p_overfished: float | None = field(default=None, validator=checks.probability)
    p_overfishing: float | None = field(default=None, validator=checks.probability)
    b_bmsy: Estimate | None = None
    f_fmsy: Estimate | None = None
    refits: Sequence[Refit] = ()


@final
@frozen(kw_only=True, field_transformer=checked)
class Projection(Model):
    """One result's future under constant `catches`: the Kobe II strategy matrix.

    The probabilities are laid out `[catch][year]`, and `b_bmsy` and `f_fmsy` have a series for each catch.
    `largest_catch` is the largest that leaves the stock green in the last year with the chosen `probability`, or None
    where even no fishing does not.
    """

    method: str
    label: str | None = None
    recent_catch: float
    catches: FloatArray = field(converter=floats)
    years: IntArray = field(converter=integers, validator=checks.year_axis)
    p_green: FloatArray = field(converter=floats)
    p_overfished: FloatArray = field(converter=floats)
    p_overfishing: FloatArray = field(converter=floats)
    b_bmsy: Sequence[Series]
    f_fmsy: Sequence[Series]
    probability: float = field(validator=checks.probability)
    largest_catch: float | None = None
    notes: Sequence[str] = ()

    def _faults(self) -> Iterator[Fault]:
        for name in ("p_green", "p_overfished", "p_overfishing"):
            yield from checks.amounts(name, getattr(self, name), self.catches.ravel(), self.years)
        if not len(self.b_bmsy) == len(self.f_fmsy) == self.catches.size:
            yield Fault("b_bmsy", "needs a series for each catch, and so does f_fmsy.")

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each catch and year, with the three probabilities and the median B/Bmsy and F/Fmsy."""
        catches, years = np.meshgrid(self.catches, self.years, indexing="ij")
        columns = {"catch": catches, "year": years}
        columns |= {name: getattr(self, name) for name in ("p_green", "p_overfished", "p_overfishing")}
        columns |= {name: np.array([one.value for one in getattr(self, name)]) for name in ("b_bmsy", "f_fmsy")}
        return frame({"method": self.method} | {name: values.ravel() for name, values in columns.items()})
