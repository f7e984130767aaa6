"""From an index as reported to one that follows abundance."""

import numpy as np

from fishstock.model import AbundanceIndex, CatchSeries


def abundance(index: AbundanceIndex, catch: CatchSeries | None) -> AbundanceIndex | None:
    """Return the index ready for fitting, or None if nothing is left of it.

    It is cut to the catch years. Effort becomes catch / effort, zeros are dropped as missing, and each value is
    multiplied by (1 - creep) for every year since the first that is kept.
    """
    keep = (index.values > 0) & (np.isin(index.years, catch.years) if catch else index.kind != "effort")
    values = index.values.copy()
    if index.kind == "effort" and catch:
        values[keep] = catch.values[index.years[keep] - catch.years[0]] / values[keep]
        keep &= values > 0
    if not keep.any():
        return None
    years = index.years[keep]
    return AbundanceIndex(
        years,
        values[keep] * (1 - index.creep) ** (years - years[0]),
        name=index.name,
        se=None if index.se is None else index.se[keep],
        kind="biomass" if index.kind == "biomass" else "cpue",
    )
