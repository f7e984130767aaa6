"""Draws of r and of final depletion: Zhou et al. (2018), ICES Journal of Marine Science 75: 964-976."""

import math

import numpy as np

from fishstock.dynamics import natural_mortality, r_prior
from fishstock.model import CatchSeries, FloatArray, Prior, Stock
from fishstock_ocom.options import Options
from fishstock_ocom.predictor import predict_saturation

#: Fmsy over M by taxon, and the variance behind the spread of ln r.
_FMSY_OVER_M = {"teleost": 0.866, "chondrichthyan": 0.41}
_VARIANCE = 0.2312

#: The shift of the mean, the sd and the skew of final depletion, about an expected B/k of at most 0.5 and above it.
_LOW_SATURATION, _HIGH_SATURATION = (-0.072, 0.189, 0.763), (0.179, 0.223, 0.904)

_Z95 = 1.96
_DRAWS_KEPT = 400


def draw_r(stock: Stock, options: Options, size: int, rng: np.random.Generator) -> tuple[FloatArray, Prior]:
    """Return log-normal draws of r and their prior.

    From M, ln r ~ N(ln 2cM, 2c sqrt(0.2312)), with c = Fmsy/M. A range from the stock's priors holds 95% of them.
    """
    if stock.priors.r and options.r_from != "m":
        prior = r_prior(stock)
    else:
        mortality, c = natural_mortality(stock.life_history), _FMSY_OVER_M[options.taxon]
        assert mortality is not None
        median, spread = 2 * c * mortality.value, math.exp(_Z95 * 2 * c * math.sqrt(_VARIANCE))
        source = f"M = {mortality.value:.3g}, for a {options.taxon}"
        prior = Prior(median / spread, median * spread, source, default=True, shape="log-normal")
    return prior.low * (prior.high / prior.low) ** (0.5 + rng.standard_normal(size) / (2 * _Z95)), prior


def draw_final_depletion(
    stock: Stock, catch: CatchSeries, options: Options, size: int, rng: np.random.Generator
) -> tuple[FloatArray, Prior]:
    """Return draws of the last year's B/k and their prior: from the option, the user's range or the predictor."""
    year, predicted = int(catch.years[-1]), options.saturation is None
    if predicted and (given := stock.priors.depletion_end):
        return rng.uniform(*given, size), Prior(*given, "stock file", year=year)
    saturation = predict_saturation(catch.values) if options.saturation is None else options.saturation
    draws = around_saturation(saturation, size, rng)
    low, high = np.quantile(draws, [0.025, 0.975])
    source = f"saturation {saturation:.2f}, {'predicted from the catches' if predicted else 'from the options'}"
    return draws, Prior(low, high, source, default=predicted, year=year, shape="normal", draws=draws[:_DRAWS_KEPT])


def around_saturation(saturation: float, size: int, rng: np.random.Generator) -> FloatArray:
    """Return draws of B/k from the published skew normal about `saturation`, cut to (0, 1)."""
    shift, sd, skew = _LOW_SATURATION if saturation <= 0.5 else _HIGH_SATURATION
    draws = np.empty(0)
    while draws.size < size:  # At least a fifth of each round lies inside.
        more = saturation + shift + sd * skew_normal(skew, size, rng)
        draws = np.concatenate([draws, more[(more > 0) & (more < 1)]])
    return draws[:size]


def skew_normal(skew: float, size: int, rng: np.random.Generator) -> FloatArray:
    """Return draws with mean 0 and sd 1 from the skew normal of Fernández and Steel (1998), JASA 93: 359-371.

    It joins two half-normals, with the scale `skew` to the right of the mode and 1/`skew` to the left.
    """
    right = rng.random(size) < skew**2 / (1 + skew**2)
    draws = np.abs(rng.standard_normal(size)) * np.where(right, skew, -1 / skew)
    mean = math.sqrt(2 / math.pi) * (skew - 1 / skew)
    return (draws - mean) / math.sqrt(skew**2 + skew**-2 - 1 - mean**2)
