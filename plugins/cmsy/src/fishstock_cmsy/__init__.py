"""CMSY: stock status from catch and resilience, by a Monte Carlo filter of r-k pairs."""

from importlib import import_module

import numpy as np

from fishstock import Method, Result, Stock, hookimpl
from fishstock_cmsy.options import Options
from fishstock_cmsy.projection import project
from fishstock_cmsy.records import CMSY_RECORD

__all__ = ["CMSY"]


def _prepare() -> None:
    import_module("fishstock_cmsy.fit")


def _fit(stock: Stock, options: Options, rng: np.random.Generator) -> Result:
    from fishstock_cmsy.fit import fit

    return fit(stock, options, rng)


CMSY = Method(
    name="cmsy",
    summary="Keeps the r-k pairs whose biomass history fits the catches and three depletion ranges",
    citation="Froese, Demirel, Coro, Kleisner and Winker (2017), Fish and Fisheries 18: 506-526",
    line="catch",
    needs=["catch", "r"],
    options=Options,
    prepare=_prepare,
    fit=_fit,
    project=project,
    records=[CMSY_RECORD],
)


@hookimpl
def fishstock_methods() -> list[Method]:
    return [CMSY]
