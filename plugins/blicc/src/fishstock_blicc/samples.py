"""Which samples are fitted together, in which year, and on which classes."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
from attrs import evolve

from fishstock import LengthFrequency, MethodError
from fishstock.dynamics import LengthClasses, length_classes
from fishstock.model import Trait
from fishstock_blicc.model import Gear
from fishstock_blicc.options import Options
from fishstock_blicc.parameters import LINF_CV

#: Below linf. The time of a fit rises with the square of their number.
_MOST_CLASSES = 50
#: The classes reach this many times a linf that is three sds high, which is five more sds of the asymptote.
_REACH = 1.5
_WIDEST_CV = 0.25
_FEWEST_CLASSES = 3


def group_samples(samples: Sequence[LengthFrequency], options: Options) -> list[list[LengthFrequency]]:
    """Return the samples that have catch shares as one group, and each other as a group of its own."""
    names = [sample.name for sample in samples]
    shapes = {} if isinstance(options.selectivity, str) else options.selectivity
    for key, table in [("selectivity", shapes), ("catch_shares", options.catch_shares)]:
        for name in table:
            if name not in names:
                close = get_close_matches(name, names, n=1)
                fix = f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(names)}."
                raise MethodError(f"methods.blicc.{key} names '{name}', but no length sample is called that. {fix}")
    together = [sample for sample in samples if sample.name in options.catch_shares]
    alone = [[sample] for sample in samples if sample.name not in options.catch_shares]
    return [together, *alone] if together else alone


def choose_year(samples: Sequence[LengthFrequency], wanted: int | None) -> int:
    """Return the `wanted` year, or else the last, in which every sample has enough to fit."""
    usable = [set(each.years[np.count_nonzero(each.counts, axis=1) >= _FEWEST_CLASSES].tolist()) for each in samples]
    enough = f"fish in {_FEWEST_CLASSES} or more length classes"
    for sample, years in zip(samples, usable, strict=True):
        if not years:
            raise MethodError(f"no year of '{sample.name}' has {enough}. Check its file, or use narrower classes.")
        if wanted is not None and wanted not in years:
            choices = ", ".join(map(str, sorted(years)))
            raise MethodError(f"'{sample.name}' lacks {enough} in {wanted}. Set `year` to one of: {choices}.")
    if not (common := set.intersection(*usable)):
        raise MethodError(f"there is no year in which every gear has {enough}. Remove catch_shares to fit each alone.")
    return int(max(common)) if wanted is None else wanted


def lay_out(
    samples: Sequence[LengthFrequency], year: int, linf: Trait, options: Options
) -> tuple[list[Gear], list[str]]:
    """Return each sample's `year` on the model's classes, and a warning for any fish too long for them."""
    reach = _REACH * (1 + 3 * min(linf.cv_or(LINF_CV), _WIDEST_CV))
    one_year = [evolve(each, years=[year], counts=each.counts[each.years == year], dated=None) for each in samples]
    gears, warnings = [], []
    for whole in length_classes(one_year, linf.value, reach, _MOST_CLASSES):
        sample = _cut(whole, reach * linf.value)
        if np.count_nonzero(sample.counts) < _FEWEST_CLASSES:
            raise MethodError(
                f"the fish of '{sample.name}' in {year} fill fewer than {_FEWEST_CLASSES} of the model's length "
                f"classes, which are {sample.width:g} wide and end at {sample.edges[-1]:g}. Check linf and the data."
            )
        if dropped := whole.counts[:, sample.mids.size :].sum():
            warnings.append(
                f"{dropped:g} fish of '{sample.name}' are longer than {sample.edges[-1]:g}, far beyond linf, and were "
                "left out. Check those lengths, and linf."
            )
        gears.append(Gear(sample, options.shape_of(sample.name), options.catch_shares.get(sample.name, 1.0)))
    return gears, warnings


def _cut(sample: LengthClasses, longest: float) -> LengthClasses:
    size = np.count_nonzero(sample.edges[:-1] < longest * (1 - 1e-9))
    return evolve(sample, counts=sample.counts[:, :size], edges=sample.edges[: size + 1])
