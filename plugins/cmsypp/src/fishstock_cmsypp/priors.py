"""From a stock to the model of CMSY++ and of BSM 2021 (Froese et al. 2023)."""

import math

import attrs
import numpy as np

from fishstock import AbundanceIndex, CatchSeries, Stock
from fishstock.dynamics import gaussian_smooth, r_prior
from fishstock.model import Prior
from fishstock_cmsypp.default_depletion import default_depletion, msy_guess
from fishstock_cmsypp.model import RANGE_IN_SDS, LogNormal, Schaefer

#: The log sd of MSY about its first guess.
MSY_SD = 0.3
#: The published prior shrinks the sds of ln r and ln k by this factor, and leaves their covariance.
SHRINKAGE = 0.98
#: That is no distribution once r_high passes 57 r_low, as the correlation passes -1. It is held here from 37 r_low on.
STRONGEST_CORRELATION = -0.99
BIOMASS_Q = (0.9, 1.1)
MADE_UP_Q = (0.99, 1.01)


def specify(stock: Stock, catch: CatchSeries, index: AbundanceIndex | None) -> Schaefer:
    """Return BSM's model, or with no `index` that of CMSY++, which makes up one observation from the priors."""
    r_range = r_prior(stock)
    r = LogNormal.spanning(r_range.low, r_range.high, RANGE_IN_SDS / 2)
    k = LogNormal(math.log(4 * msy_guess(catch.values)) - r.mean, math.hypot(r.sd, MSY_SD))
    correlation = max(-r.sd / (SHRINKAGE**2 * k.sd), STRONGEST_CORRELATION)
    if stock.priors.k:
        k = LogNormal.spanning(*stock.priors.k, RANGE_IN_SDS / 2)
        k_range = Prior(*stock.priors.k, "stock file", shape="log-normal")
    else:
        k_range = Prior(*k.limits(), "the largest catches and the range of r", default=True, shape="log-normal")
    depletion = default_depletion(catch, stock.priors)
    priors = {"r": r_range, "k": k_range} | {name: attrs.evolve(one, shape="beta") for name, one in depletion.items()}
    if index is None:
        start = priors["depletion_start"]
        index = AbundanceIndex(catch.years[:1], [(k_range.low * start.low + k_range.high * start.high) / 2])
        q = LogNormal.spanning(*MADE_UP_Q, 2)
    else:
        priors["q"] = _catchability(index, k_range)
        q = LogNormal.spanning(priors["q"].low, priors["q"].high, 2)
    return Schaefer(
        years=catch.years,
        catch=gaussian_smooth(catch.values),
        index=index,
        r=LogNormal(r.mean, SHRINKAGE * r.sd),
        k=LogNormal(k.mean, SHRINKAGE * k.sd),
        has_index="q" in priors,
        q=q,
        correlation=correlation,
        priors=priors,
    )


def _catchability(index: AbundanceIndex, k: Prior) -> Prior:
    """For CPUE, the three largest values stand for a biomass between a quarter of the lowest k and the highest k."""
    if index.kind == "biomass":
        return Prior(*BIOMASS_Q, "a biomass index", default=True, shape="log-normal")
    peak = float(np.sort(index.values)[-3:].mean())
    return Prior(peak / k.high, 4 * peak / k.low, "the index and the range of k", default=True, shape="log-normal")
