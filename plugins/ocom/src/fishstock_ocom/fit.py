"""One OCOM fit, from a stock to its result."""

from collections.abc import Iterator

import numpy as np

from fishstock.dynamics import production_curve
from fishstock.model import (
    CatchSeries,
    Estimate,
    FloatArray,
    MethodError,
    Prior,
    ReferencePoints,
    Result,
    Series,
    Status,
    Stock,
)
from fishstock_ocom import kernel, screening
from fishstock_ocom.options import Options
from fishstock_ocom.predictor import SHORTEST_TRAINED
from fishstock_ocom.priors import draw_final_depletion, draw_r

_DRAWS = 10_000
_FEWEST_KEPT = 20
_FEWEST_YEARS = 3

#: A start range that ends below this B/k is at odds with an unfished start.
_LIGHTLY_FISHED = 0.8


def fit(stock: Stock, options: Options, rng: np.random.Generator) -> Result:
    """Return the medians and 95% ranges of the draws of r and final depletion for which a k is found."""
    catch = stock.catch
    assert catch is not None
    if catch.years.size < _FEWEST_YEARS:
        raise MethodError(f"It needs at least {_FEWEST_YEARS} years of catch, and there are {catch.years.size}.")
    r, prior_r = draw_r(stock, options, _DRAWS, rng)
    final, prior_end = draw_final_depletion(stock, catch, options, _DRAWS, rng)

    largest = float(catch.values.max())
    relative = catch.values / largest
    k = kernel.solve_k(r, final, relative)
    depletion = kernel.histories(r, k, relative)
    failed = screening.faults(r, k, final, depletion, relative[-1])
    kept = np.flatnonzero(~np.any(list(failed.values()), axis=0))
    few_kept = f"Only {kept.size} of {_DRAWS:,} draws fit the catches"
    if kept.size < _FEWEST_KEPT:
        raise MethodError(f"{few_kept}, and it needs {_FEWEST_KEPT}. {screening.commonest(failed)}")
    warnings = list(_doubts(stock, catch, prior_end))
    if kept.size < _DRAWS / 10:
        warnings.append(f"{few_kept}. {screening.commonest(failed)}")

    r, k, depletion = r[kept], k[kept] * largest, depletion[:-1].take(kept, axis=1)
    last = int(catch.years[-1])
    series = _series(catch, r, k, depletion)
    draws = {
        "r": r,
        "k": k,
        "msy": r * k / 4,
        "depletion": depletion[-1],
        "b_bmsy": 2 * depletion[-1],
        "f_fmsy": catch.values[-1] / (depletion[-1] * k * r / 2),
    }
    best = {name: Estimate.from_draws(draws[name]) for name in ("r", "k", "msy")}
    return Result(
        year=last,
        status=Status(**{name: series[name].at(last) for name in ("b_bmsy", "f_fmsy", "depletion")}),
        reference_points=ReferencePoints(msy=best["msy"], bmsy=best["k"].scaled(1 / 2), fmsy=best["r"].scaled(1 / 2)),
        parameters={"r": best["r"], "k": best["k"]},
        series=series,
        priors={"r": prior_r, "depletion_end": prior_end},
        draws={name: values[None] for name, values in draws.items()},
        curves={"production": production_curve()},
        diagnostics={"draws_tried": _DRAWS, "draws_kept": kept.size},
        warnings=warnings,
        notes=list(_notes(stock, options, prior_r)),
    )


def _series(catch: CatchSeries, r: FloatArray, k: FloatArray, depletion: FloatArray) -> dict[str, Series]:
    """Return the series, from `depletion` shaped (year, draw)."""
    biomass = depletion * k
    depletion_band, biomass_band = _band(depletion), _band(biomass)
    # F falls as biomass rises, so its low limit comes from the high limit of biomass.
    bands = {
        "b_bmsy": 2 * depletion_band,
        "f_fmsy": catch.values / _band(biomass * (r / 2))[[0, 2, 1]],
        "depletion": depletion_band,
        "biomass": biomass_band,
        "f": catch.values / biomass_band[[0, 2, 1]],
    }
    return {name: Series(catch.years, *rows) for name, rows in bands.items()}


def _band(draws: FloatArray) -> FloatArray:
    """Return each year's median, low and high limit as three rows. Sorting is several times quicker than `quantile`."""
    ranks = np.rint(np.array([0.5, 0.025, 0.975]) * (draws.shape[1] - 1)).astype(int)
    return np.sort(draws, axis=1)[:, ranks].T


def _doubts(stock: Stock, catch: CatchSeries, prior_end: Prior) -> Iterator[str]:
    if (start := stock.priors.depletion_start) and start[1] < _LIGHTLY_FISHED:
        yield (
            f"It takes the stock to be unfished in {catch.years[0]}, but priors.depletion_start puts B/k at "
            f"{start[0]:g} to {start[1]:g}."
        )
    if prior_end.default and catch.years.size < SHORTEST_TRAINED:
        yield (
            f"The final depletion was predicted from {catch.years.size} years of catch, but the predictor was trained "
            f"on {SHORTEST_TRAINED} or more. Set priors.depletion_end."
        )


def _notes(stock: Stock, options: Options, r: Prior) -> Iterator[str]:
    given = stock.priors
    if r.default:
        yield f"r was drawn from natural mortality ({r.source})."
    else:
        yield 'r was drawn from priors.r. The published method draws it from natural mortality: set r_from = "m".'
    unused = {
        "r": r.default and given.r,
        "k": given.k,
        "depletion_start": given.depletion_start,
        "depletion_mid": isinstance(given.depletion_mid, tuple),
        "depletion_end": options.saturation and given.depletion_end,
    }
    if names := [f"priors.{name}" for name, ignored in unused.items() if ignored]:
        yield f"It does not use {', '.join(names)}."
