"""Depletion-corrected average catch: MacCall (2009), ICES Journal of Marine Science 66: 2267-2271.

A catch history is n years of sustainable yield, and a windfall from fishing the stock down by a share Δ of k. The
windfall is worth Δ / (Bmsy/k Fmsy/M M) years of yield, so DCAC = total catch / (n + Δ / (Bmsy/k Fmsy/M M)).
"""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from fishstock import Estimate, MethodError, ReferencePoints, Result, Stock
from fishstock.dynamics import draw_trait, natural_mortality
from fishstock.model import FloatArray, Prior
from fishstock_dcac.options import Options

#: For an M that is given with no cv: about 0.5 in logs.
_M_CV = 0.53

#: The method is meant for a yearly M up to about this.
_LARGEST_M = 0.2

_UNFISHED = Prior(0.9, 1.0, "nearly unfished at the start", default=True)

#: With fewer possible draws than this share, the depletion ranges contradict the productivity.
_LEAST_KEPT = 0.5


def fit(stock: Stock, options: Options, rng: np.random.Generator) -> Result:
    """Return the sustainable yield, in the unit of the catch, as `reference_points.msy`."""
    catch, m = stock.catch, natural_mortality(stock.life_history)
    assert catch and m
    priors = _depletion_priors(stock)
    start, end = (rng.uniform(prior.low, prior.high, options.draws) for prior in priors.values())
    fmsy_over_m = options.fmsy_over_m * rng.lognormal(0, options.fmsy_over_m_sd, options.draws)
    fmsy = fmsy_over_m * draw_trait(m, _M_CV, options.draws, rng)
    windfall_years = (start - end) / (options.bmsy_over_k * fmsy)

    # A stock that has grown has a negative windfall, which cannot outweigh all its years.
    possible = catch.years.size + windfall_years > 0
    if possible.mean() < _LEAST_KEPT:
        raise MethodError("The stock cannot have grown as much as the depletion priors say. Check them, and M.")
    yields = catch.values.sum() / (catch.years.size + windfall_years[possible])
    return Result(
        year=int(catch.years[-1]),
        reference_points=ReferencePoints(msy=Estimate.from_draws(yields)),
        parameters={
            "mean_catch": Estimate(float(catch.values.mean())),
            "windfall_years": Estimate.from_draws(windfall_years[possible]),
        },
        priors=priors,
        draws={"msy": yields[None]},
        notes=["MSY here is the depletion-corrected average catch: a yield that was sustainable, which may be less."],
        warnings=list(_warnings(m.value, windfall_years, possible)),
    )


def _depletion_priors(stock: Stock) -> dict[str, Prior]:
    assert stock.catch and stock.priors.depletion_end
    start, years = stock.priors.depletion_start, stock.catch.years
    return {
        "depletion_start": evolve(Prior(*start, "stock file") if start else _UNFISHED, year=int(years[0])),
        "depletion_end": Prior(*stock.priors.depletion_end, "stock file", year=int(years[-1])),
    }


def _warnings(m: float, windfall_years: FloatArray, possible: np.ndarray) -> Iterator[str]:
    if m > _LARGEST_M:
        yield f"M is {m:.2g}. Above about {_LARGEST_M} the correction is small, and DCAC is little but the mean catch."
    if np.median(windfall_years) < 0:
        yield "The depletion priors say that the stock has grown, so DCAC is above the mean catch."
    if (left_out := 1 - possible.mean()) >= 0.01:
        yield f"{left_out:.0%} of the draws imply more growth than is possible, and were left out."
