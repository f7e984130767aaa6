"""The route from lengths with no modes, through a length-converted catch curve."""

import math

import numpy as np
from attrs import evolve

from fishstock import LengthFrequency, Stock
from fishstock.dynamics import age_at_length, length_at_age
from fishstock_ypr import biology
from fishstock_ypr.basis import Basis, Fishing
from fishstock_ypr.catch_curves import length_converted_catch_curve
from fishstock_ypr.cohorts import CURRENT_YEARS
from fishstock_ypr.mixture import class_edges
from fishstock_ypr.thompson_bell import age_step
from fishstock_ypr.tuning import require_fishing, steady_f


def from_length_curve(stock: Stock, sample: LengthFrequency, m: float) -> Basis:
    life, sampled = stock.life_history, sample.years[sample.counts.any(axis=1)]
    growth, ages = biology.growth(life), biology.fine_ages(life, m)
    counts = sample.counts[sample.years > sampled[-1] - CURRENT_YEARS].sum(axis=0)
    curve = length_converted_catch_curve(sample.mids, counts, linf=growth.linf, k=growth.k)
    require_fishing(curve, m)
    edges, step = class_edges(sample.mids), age_step(ages)
    grown = length_at_age(np.append(ages, ages[-1] + step), *growth)
    catch = np.diff(np.interp(grown, edges, np.append(0, np.cumsum(counts))))
    first, last = age_at_length(edges[[curve.used.start, curve.used.stop]], *growth) / step
    start = min(max(math.ceil(first), 0), ages.size - 1)
    full = slice(start, min(max(math.floor(last), start + 1), ages.size))
    basis = Basis.from_growth(life, ages, lambda m: Fishing(steady_f(catch, full, curve.z, m, step)), line="length")
    return evolve(
        basis,
        year=int(sampled[-1]),
        catch_curve=curve,
        notes=[
            f"Route: the lengths '{sample.name}' of the three years to {sampled[-1]} gave Z by a length-converted "
            "catch curve. F is Z - M for fully selected fish, and follows from the catch at length for smaller ones."
        ],
        warnings=[
            "A length-converted catch curve assumes a steady state, and that all fish of one age have one length. "
            "It is sensitive to linf and k, which the intervals take as known."
        ],
    )
