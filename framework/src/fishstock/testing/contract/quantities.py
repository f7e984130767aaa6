"""A run's findings as named estimates, and the way back from changed units."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from attrs import asdict

from fishstock.model import Estimate, FloatArray, Result, Stock
from fishstock.testing.contract.changes import Change, weight_power
from fishstock.testing.contract.runs import Run

_UNITLESS_SERIES = {"b_bmsy", "f_fmsy", "depletion", "f", "process_deviation", "spr", "spr_smoothed", "f_m"}


class Quantity(NamedTuple):
    """`numbers[year]` holds a value and its limits, NaN where there are none. One that is no series has one row.

    `unit` is "none", "catch", "length", "year", "chance", or "own" where only the method knows. `sampled` says that it
    comes from MCMC.
    """

    numbers: FloatArray
    unit: str
    years: FloatArray | None = None
    sampled: bool = False


def quantities(run: Run) -> dict[str, Quantity]:
    """Return all that the converged results of `run` estimate."""
    found = {}
    for result in run.ok:
        prefix = "" if result.label is None else f"{result.label}: "
        if result.converged is not False:
            for name, quantity in itertools.chain(_of_result(result), _of_futures(run, result)):
                found[prefix + name] = quantity._replace(sampled="ess_min" in result.diagnostics)
    return found


def _row(value: float, low: float | None = None, high: float | None = None) -> FloatArray:
    return np.array([[value, low, high]], dtype=float)


def _of_result(result: Result) -> Iterator[tuple[str, Quantity]]:
    groups = {
        "status": asdict(result.status, recurse=False),
        "reference_points": asdict(result.reference_points, recurse=False),
        "parameters": result.parameters,
    }
    for group, estimates in groups.items():
        for name, one in estimates.items():
            unit = "own" if group == "parameters" else "catch" if name in ("msy", "bmsy") else "none"
            if one is not None:
                yield f"{group}.{name}", Quantity(_row(one.value, one.low, one.high), unit)
    for name, unit in [("year", "year"), ("p_overfished", "chance"), ("p_overfishing", "chance")]:
        if getattr(result, name) is not None:
            yield name, Quantity(_row(getattr(result, name)), unit)
    for name, series in result.series.items():
        unit = "none" if name in _UNITLESS_SERIES else "length" if name in ("sl50", "sl95") else "own"
        years = series.years.astype(float)
        yield f"the last year of series.{name}", Quantity(_row(years[-1]), "year")
        yield f"series.{name}", Quantity(np.column_stack([series.value, series.low, series.high]), unit, years)
    for name, prior in result.priors.items():
        unit = "none" if name.startswith("depletion") else "own"
        yield f"the middle of priors.{name}", Quantity(_row((prior.low + prior.high) / 2, prior.low, prior.high), unit)
        if prior.year is not None:
            yield f"priors.{name}.year", Quantity(_row(prior.year), "year")


def _of_futures(run: Run, result: Result) -> Iterator[tuple[str, Quantity]]:
    for (label, level), future in run.trajectories.items():
        if label == result.label:
            for name in ("b_bmsy", "f_fmsy"):
                last = Estimate.from_draws(getattr(future, name)[:, -1])
                yield f"{name} projected under {level}", Quantity(_row(last.value, last.low, last.high), "none")


class Conversion(NamedTuple):
    """What a change of units or years does to one quantity: it becomes `factor` x + `offset`."""

    factor: float = 1.0
    offset: float = 0.0

    def undo(self, numbers: FloatArray) -> FloatArray:
        return (numbers - self.offset) / self.factor


def conversion(name: str, before: Quantity, after: Quantity, change: Change, stock: Stock) -> Conversion:
    """Return how `change` should convert a quantity. For a method's own, it is the nearest that any unit would give."""
    known = {
        "catch": Conversion(change.catch),
        "length": Conversion(change.length),
        "year": Conversion(offset=change.years),
    }
    if before.unit != "own" or before.numbers.shape != after.numbers.shape:
        return known.get(before.unit, Conversion())
    powers = itertools.product((0, 1, -1), (0, 1, -1), (0, 1, -1, 2, weight_power(stock.life_history)))
    factors = [change.catch**c * change.index**i * change.length**n for c, i, n in powers]
    candidates = [*map(Conversion, factors), known["year"]]
    if name.rpartition(".")[2].startswith(("log", "ln")):
        candidates += [Conversion(offset=math.log(factor)) for factor in factors]
    return min(candidates, key=lambda one: float(np.abs(one.undo(after.numbers) - before.numbers)[:, 0].sum()))
