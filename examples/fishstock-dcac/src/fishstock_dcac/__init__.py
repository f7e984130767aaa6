"""Depletion-corrected average catch, for fishstock."""

from fishstock import Method, Need, hookimpl
from fishstock_dcac.fit import fit
from fishstock_dcac.options import Options

__all__ = ["METHOD"]

METHOD = Method(
    name="dcac",
    summary="Depletion-corrected average catch: a sustainable yield, and no status",
    citation="MacCall (2009), ICES Journal of Marine Science 66: 2267-2271",
    line="catch",
    needs=["catch", "m", Need("priors.depletion_end", lambda stock, _: stock.priors.depletion_end is not None)],
    options=Options,
    fit=fit,
    contract=1,
)


@hookimpl
def fishstock_methods() -> list[Method]:
    return [METHOD]
