"""Length samples laid on classes that run from length 0, as the equilibrium length methods need them."""

import math
from collections.abc import Sequence
from typing import final

import attrs
import numpy as np

from fishstock.model import FloatArray, IntArray, LengthFit, LengthFrequency, MethodError

#: Mid-lengths are often rounded, so edges this near, in class widths, are one edge.
_SAME_EDGE = 0.05
#: A median length above the first multiple of linf, or a largest fish below the second, points to a slip of unit.
_PLAUSIBLE = (1.2, 0.2)
_ROUNDING = 1e-9


@final
@attrs.frozen(kw_only=True, eq=False)
class LengthClasses:
    """A sample's `counts[year][class]` in classes of one `width`, of which the first is cut short at length 0."""

    name: str
    years: IntArray
    counts: FloatArray
    edges: FloatArray
    width: float

    @property
    def mids(self) -> FloatArray:
        """The middle of each class."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def fit(self, row: int, shares: FloatArray) -> LengthFit:
        """Return one year's counts beside a model's `shares` of the catch, without the classes empty in both."""
        observed = self.counts[row]
        used = np.flatnonzero((observed > 0) | (shares > 1e-4))
        shown = slice(used[0], used[-1] + 1)
        return LengthFit(
            name=self.name,
            year=int(self.years[row]),
            mids=self.mids[shown],
            observed=observed[shown],
            fitted=shares[shown] * observed.sum(),
        )


def length_classes(samples: Sequence[LengthFrequency], linf: float, reach: float, most: int) -> list[LengthClasses]:
    """Return the samples on one set of classes, from 0 to `reach` times linf or to the largest fish if that is longer.

    The classes are those of the coarsest sample, joined if there would be over `most` of them below linf. Raises
    `MethodError` if a sample is empty, is plainly not in the unit of linf, or has classes that straddle another's.
    """
    coarsest = max(samples, key=lambda sample: sample.width)
    for sample in samples:
        _check_scale(sample, linf)
        _check_nested(sample, coarsest)
    width = coarsest.width * max(1, math.ceil(linf / most / coarsest.width - _ROUNDING))
    first_edge = coarsest.mids[0] - coarsest.width / 2
    origin = first_edge - coarsest.width * math.ceil(first_edge / coarsest.width - _SAME_EDGE)
    largest = max(sample.mids[sample.counts.any(axis=0)][-1] for sample in samples)
    size = math.floor((max(reach * linf, largest) - origin) / width + _ROUNDING) + 1
    edges = origin + width * np.arange(size + 1)
    edges[0] = 0.0
    return [
        LengthClasses(name=sample.name, years=sample.years, counts=_regrouped(sample, edges), edges=edges, width=width)
        for sample in samples
    ]


def _regrouped(sample: LengthFrequency, edges: FloatArray) -> FloatArray:
    counts = np.zeros((sample.years.size, edges.size - 1))
    np.add.at(counts.T, np.searchsorted(edges[1:-1], sample.mids), sample.counts.T)
    return counts


def _check_scale(sample: LengthFrequency, linf: float) -> None:
    fish = sample.counts.sum(axis=0)
    if not fish.any():
        raise MethodError(f"the sample '{sample.name}' holds no fish. Check its file, or remove it.")
    median = sample.mids[np.searchsorted(np.cumsum(fish), fish.sum() / 2)]
    largest = sample.mids[fish > 0][-1]
    fix = f"but linf is {linf:g}. Check linf, and that the lengths and the life history are in one unit."
    if median > _PLAUSIBLE[0] * linf:
        raise MethodError(f"half the fish in '{sample.name}' measure {median:g} or more, {fix}")
    if largest < _PLAUSIBLE[1] * linf:
        raise MethodError(f"the largest fish in '{sample.name}' measures {largest:g}, {fix}")


def _check_nested(sample: LengthFrequency, coarsest: LengthFrequency) -> None:
    offset = (coarsest.mids[0] - coarsest.width / 2) - (sample.mids[0] - sample.width / 2)
    in_classes = np.array([offset, coarsest.width]) / sample.width
    if np.abs(in_classes - np.round(in_classes)).max() > _SAME_EDGE:
        raise MethodError(
            f"the length classes of '{sample.name}' ({sample.width:g} wide) straddle those of '{coarsest.name}' "
            f"({coarsest.width:g} wide). Give both samples one `class_width`."
        )
