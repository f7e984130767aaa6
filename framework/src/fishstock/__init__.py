"""Assess fish stocks that have little data, and weigh the evidence.

    stock = fishstock.load("stock.toml")
    assessment = fishstock.assess(stock, seed=1)
    assessment.verdict.p_overfished

The public names are those in `__all__`, here and in the packages directly below. Deeper modules are private.
"""

from typing import TYPE_CHECKING

from fishstock.assessing import assess
from fishstock.files import load_assessment, save_assessment
from fishstock.hooks import hookimpl
from fishstock.method import Method
from fishstock.model import (
    AbundanceIndex,
    Assessment,
    CatchAtAge,
    CatchSeries,
    Estimate,
    InputError,
    LengthFrequency,
    LifeHistory,
    MethodError,
    Priors,
    ReferencePoints,
    Result,
    Series,
    Status,
    Stock,
    Verdict,
)
from fishstock.needs import Need
from fishstock.registry import methods, register, unregister
from fishstock.verdict.combine import combine

if TYPE_CHECKING:
    from fishstock.readers import load

__all__ = [
    "AbundanceIndex",
    "Assessment",
    "CatchAtAge",
    "CatchSeries",
    "Estimate",
    "InputError",
    "LengthFrequency",
    "LifeHistory",
    "Method",
    "MethodError",
    "Need",
    "Priors",
    "ReferencePoints",
    "Result",
    "Series",
    "Status",
    "Stock",
    "Verdict",
    "assess",
    "combine",
    "hookimpl",
    "load",
    "load_assessment",
    "methods",
    "register",
    "save_assessment",
    "unregister",
]


def __getattr__(name: str) -> object:
    # The readers are imported at first use, so that `fishstock --help` starts quickly.
    if name == "load":
        from fishstock.readers import load

        return load
    raise AttributeError(f"module 'fishstock' has no attribute {name!r}")
