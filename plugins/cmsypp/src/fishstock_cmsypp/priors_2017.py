"""From a stock to the model of BSM 2017: Froese et al. (2017), Fish and Fisheries 18: 506-526."""

import math

import attrs

from fishstock import AbundanceIndex, CatchSeries, MethodError, Stock
from fishstock.dynamics import catch_rule_priors, trailing_mean
from fishstock.model import FloatArray, Prior
from fishstock_cmsypp.model import LogNormal, Schaefer

#: The prior of k is centred this far along its range.
K_CENTRE = 0.2
#: The recent years that set the prior of q, for a stock whose r range has a mean of 0.5 or more, and for a slower one.
RECENT_YEARS = (6, 11)


def specify_2017(stock: Stock, catch: CatchSeries, index: AbundanceIndex) -> Schaefer:
    priors = dict(catch_rule_priors(stock))
    smoothed = trailing_mean(catch.values)
    r_range, k_range = priors["r"], priors["k"]
    centre = math.log(k_range.low + K_CENTRE * (k_range.high - k_range.low))
    k = LogNormal(centre, (centre - math.log(k_range.low)) / 4)
    q = LogNormal(0.0, 0.0)
    if index.kind != "biomass":
        q = _catchability(index, catch, smoothed, r_range, priors["depletion_end"])
        priors["q"] = Prior(*q.limits(), "recent index, catch and the range of r", default=True, shape="log-normal")
    priors["r"], priors["k"] = (attrs.evolve(prior, shape="log-normal") for prior in (r_range, k_range))
    return Schaefer(
        years=catch.years,
        catch=smoothed,
        index=index,
        r=LogNormal.spanning(r_range.low, r_range.high, 2),
        k=k,
        q=q,
        priors=priors,
        catch_sd=0.0,
        index_sd=0.0,
        ceiling=1.0,
        soft_ranges=True,
    )


def _catchability(index: AbundanceIndex, catch: CatchSeries, smoothed: FloatArray, r: Prior, end: Prior) -> LogNormal:
    """q = F I/C, with recent F near Fmsy for a stock that ends in good state, and twice that for a depleted one.

    The recent years end with the index, where that stops before the catch does.
    """
    span = RECENT_YEARS[(r.low + r.high) / 2 < 0.5]
    last = int(index.years[-1])
    mean_catch = smoothed[(catch.years > last - span) & (catch.years <= last)].mean()
    if mean_catch == 0:
        raise MethodError(
            f'There is no catch in the {span} years up to {last}, from which variant "2017" sets the prior of q. '
            'Use variant "2021", or end the catch years earlier.'
        )
    ratio = index.values[index.years > last - span].mean() / mean_catch
    pressure = 0.5 if (end.low + end.high) / 2 >= 0.5 else 1.0
    return LogNormal.spanning(pressure * ratio * math.sqrt(r.low * r.high) / 2, pressure * ratio * r.high, 4)
