"""The prior range of r."""

from functools import lru_cache

import numpy as np

from fishstock.dynamics.euler_lotka import draw_r
from fishstock.model import LifeHistory, MethodError, Prior, Stock

#: Yearly r by resilience: Froese et al. (2017), Fish and Fisheries 18: 506-526.
_RESILIENCE = {"high": (0.6, 1.5), "medium": (0.2, 0.8), "low": (0.05, 0.5), "very low": (0.015, 0.1)}

_DRAWS = 4_000
_DRAWS_KEPT = 400


def r_prior(stock: Stock) -> Prior:
    """Return the range of r: the user's, or from life history if the user asks, or else from resilience.

    Declare the need "r" to be sure of one. Its `shape` is log-normal: evolve it if your method uses the range
    otherwise.
    """
    given, resilience = stock.priors.r, stock.life_history.resilience
    if given == "life_history":
        return _from_life_history(stock.life_history)
    if isinstance(given, tuple):
        return Prior(*given, "stock file", shape="log-normal")
    if resilience is None:
        raise MethodError("There is no prior for r. Give life_history.resilience or priors.r.")
    return Prior(*_RESILIENCE[resilience], f"{resilience} resilience", default=True, shape="log-normal")


@lru_cache(maxsize=16)
def _from_life_history(life: LifeHistory) -> Prior:
    # A fixed stream, so that every method gets the same prior whatever the seed.
    draws = draw_r(life, _DRAWS, np.random.default_rng(0))
    if draws.size < _DRAWS / 2:
        raise MethodError('r = "life_history": most fish die before they mature. Check max_age, l50 and maturity_age.')
    low, high = np.quantile(draws, [0.025, 0.975])
    if high < 1.01 * low:
        raise MethodError('r = "life_history" gives a range with no width. Give the life history a cv above 0.')
    return Prior(low, high, "life history (Euler-Lotka)", shape="log-normal", draws=draws[:_DRAWS_KEPT])
