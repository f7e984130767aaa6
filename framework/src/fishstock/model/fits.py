"""What a result holds for its figures: fits to the data, curves and surfaces."""

from collections.abc import Iterator, Mapping
from typing import final

from attrs import field, frozen

from fishstock.model import checks
from fishstock.model.base import Model, checked
from fishstock.model.errors import Fault
from fishstock.model.estimates import Series
from fishstock.model.values import FloatArray, floats


@final
@frozen(kw_only=True, field_transformer=checked)
class IndexFit(Model):
    """An index beside the model's prediction of it.

    `observed` is the index as it was fitted, with its observation error as limits. `rmse` is that of the log
    residuals, and `runs_p` the p-value of a runs test on their signs.
    """

    name: str
    observed: Series
    fitted: Series
    rmse: float | None = field(default=None, validator=checks.not_negative)
    runs_p: float | None = field(default=None, validator=checks.probability)


@final
@frozen(kw_only=True, field_transformer=checked)
class LengthFit(Model):
    """One year of a length sample beside the model's prediction of it, both in numbers of fish."""

    name: str
    year: int
    mids: FloatArray = field(converter=floats)
    observed: FloatArray = field(converter=floats)
    fitted: FloatArray = field(converter=floats)

    def _faults(self) -> Iterator[Fault]:
        return checks.same_shape((self.mids.size,), mids=self.mids, observed=self.observed, fitted=self.fitted)


@final
@frozen(kw_only=True, field_transformer=checked)
class Curve(Model):
    """Named `lines` and unjoined `points` over one axis `x`, with NaN where there is no value.

    `marks` name values of x. The labels carry their units.
    """

    title: str
    caption: str = ""
    x_label: str
    y_label: str
    x: FloatArray = field(converter=floats)
    lines: Mapping[str, FloatArray]
    points: Mapping[str, FloatArray] = field(factory=dict)
    marks: Mapping[str, float] = field(factory=dict)

    def _faults(self) -> Iterator[Fault]:
        yield from checks.same_shape((self.x.size,), x=self.x)
        for line in self.lines.values():
            yield from checks.same_shape(self.x.shape, lines=line)
        for points in self.points.values():
            yield from checks.same_shape(self.x.shape, points=points)


@final
@frozen(kw_only=True, field_transformer=checked)
class Surface(Model):
    """Values `z[y][x]`, drawn as isopleths, with `marks` that name points (x, y)."""

    title: str
    caption: str = ""
    x_label: str
    y_label: str
    z_label: str
    x: FloatArray = field(converter=floats)
    y: FloatArray = field(converter=floats)
    z: FloatArray = field(converter=floats)
    marks: Mapping[str, tuple[float, float]] = field(factory=dict)

    def _faults(self) -> Iterator[Fault]:
        yield from checks.same_shape((self.x.size,), x=self.x)
        yield from checks.same_shape((self.y.size,), y=self.y)
        yield from checks.same_shape((self.y.size, self.x.size), z=self.z)
