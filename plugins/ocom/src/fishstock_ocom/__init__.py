"""OCOM, the optimised catch-only method: stock status from catch and natural mortality."""

from importlib import import_module

import numpy as np

from fishstock import Method, Need, Result, Stock, hookimpl
from fishstock.dynamics import natural_mortality
from fishstock_ocom.options import Options
from fishstock_ocom.projection import project
from fishstock_ocom.records import OCOM_RECORD

__all__ = ["OCOM"]


def _lacks_for_r(stock: Stock, options: Options) -> list[str]:
    """M is needed, as in the published method, unless the user asks for priors.r in so many words."""
    lacking = []
    if options.r_from == "priors" and not stock.priors.r:
        lacking.append('priors.r (for r_from = "priors")')
    if options.r_from != "priors" and not natural_mortality(stock.life_history):
        lacking.append("life_history.m")
    if options.r_from != "m" and stock.priors.r == "life_history":
        answer = Need.named("r").met(stock, options)
        if not isinstance(answer, bool):
            lacking = list(answer) or lacking  # The life history includes M.
    return lacking


def _prepare() -> None:
    import_module("fishstock_ocom.fit")


def _fit(stock: Stock, options: Options, rng: np.random.Generator) -> Result:
    from fishstock_ocom.fit import fit

    return fit(stock, options, rng)


OCOM = Method(
    name="ocom",
    summary="Finds the k at which the catches lead to a final depletion, for draws of r from natural mortality",
    citation="Zhou et al. (2018), ICES Journal of Marine Science 75: 964-976",
    line="catch",
    needs=["catch", Need("life_history.m", _lacks_for_r)],
    options=Options,
    prepare=_prepare,
    fit=_fit,
    project=project,
    records=[OCOM_RECORD],
)


@hookimpl
def fishstock_methods() -> list[Method]:
    return [OCOM]
