"""Assess fish stocks that have little data, and weigh the evidence.

    stock = fishstock.load("stock.toml")
    assessment = fishstock.assess(stock, seed=1)
    assessment.verdict.p_overfished

The public names are those in `__all__`, here and in the packages directly below. Deeper modules are private.
"""

from importlib import import_module as _import_module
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
from fishstock.notebook import show_in_notebooks as _show_in_notebooks
from fishstock.registry import methods, register, unregister
from fishstock.verdict.combine import combine

if TYPE_CHECKING:
    from fishstock.readers import load
    from fishstock.workflows import batch, track_record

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
    "batch",
    "combine",
    "hookimpl",
    "load",
    "load_assessment",
    "methods",
    "register",
    "save_assessment",
    "track_record",
    "unregister",
]

#: These are imported at first use, so that `fishstock --help` starts quickly.
_LATER = {"load": "readers", "batch": "workflows", "track_record": "workflows"}
_PACKAGES = ("analyses", "readers", "report", "testing")


def __getattr__(name: str) -> object:
    if name in _LATER:
        return getattr(_import_module(f"fishstock.{_LATER[name]}"), name)
    if name in _PACKAGES:
        return _import_module(f"fishstock.{name}")
    raise AttributeError(f"module 'fishstock' has no attribute {name!r}")


_show_in_notebooks()
