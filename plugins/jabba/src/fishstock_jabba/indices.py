"""The abundance indices as the model sees them: their errors, and which share a catchability or a variance."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from fishstock import AbundanceIndex, MethodError, Stock
from fishstock.dynamics import abundance
from fishstock.model import FloatArray, IntArray
from fishstock_jabba.options import Options, Sharing, groups_of

# Defaults of JABBA's R package, all log-scale standard deviations.
OBS_ERROR = 0.1
OBS_ERROR_WITH_SE = 0.001
BLANK_SE = 0.09

#: Fewer years than this say next to nothing about a trend, once q is estimated from them.
FEWEST_YEARS = 3


@frozen(eq=False)
class Index:
    """One index, cut to the catch years and corrected for creep.

    `fixed_variance` is se² + obs_error² in each of its years. `q_group` and `variance_group` number its q and
    its estimated variance among those of the fit.
    """

    name: str
    years: IntArray
    values: FloatArray
    fixed_variance: FloatArray
    q_group: int
    variance_group: int


def usable_indices(stock: Stock) -> list[AbundanceIndex]:
    """Return the indices that have a value above 0 within the catch years, as abundance."""
    return [found for index in stock.indices if (found := abundance(index, stock.catch))]


def group_numbers(indices: Sequence[AbundanceIndex], sharing: Sharing) -> list[int]:
    """Return for each index the number of its group, counting from 0. An index in no group has its own."""
    leaders = {name: group[0] for group in groups_of(sharing) for name in group}
    keys = [leaders.get(index.name, index.name) for index in indices]
    order = list(dict.fromkeys(keys))
    return [order.index(key) for key in keys]


def years_by_q(indices: Sequence[AbundanceIndex], options: Options) -> dict[str, int]:
    """Return for each index the number of years in which it, or one that shares its q, has a value."""
    groups = group_numbers(indices, options.share_q)
    years: dict[int, set[int]] = {group: set() for group in groups}
    for index, group in zip(indices, groups, strict=True):
        years[group].update(index.years.tolist())
    return {index.name: len(years[group]) for index, group in zip(indices, groups, strict=True)}


def model_indices(stock: Stock, options: Options) -> list[Index]:
    """Return the indices to fit. Raises `MethodError` if an observation would have no error at all."""
    indices = usable_indices(stock)
    groups = zip(group_numbers(indices, options.share_q), group_numbers(indices, options.share_variance), strict=True)
    return [
        Index(index.name, index.years, index.values, _fixed_variance(index, options), *numbers)
        for index, numbers in zip(indices, groups, strict=True)
    ]


def _fixed_variance(index: AbundanceIndex, options: Options) -> FloatArray:
    default = OBS_ERROR if index.se is None else OBS_ERROR_WITH_SE
    se = np.zeros(index.years.size) if index.se is None else np.where(np.isnan(index.se), BLANK_SE, index.se)
    variance = se**2 + (default if options.obs_error is None else options.obs_error) ** 2
    if not options.estimate_obs_error and not variance.all():
        raise MethodError(
            f"The index '{index.name}' has no observation error in {index.years[variance == 0][0]}. "
            "Set obs_error above 0, or estimate_obs_error = true."
        )
    return variance
