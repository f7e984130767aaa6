"""For each rule, a method that is broken in that way alone fails on that rule, and sound ones pass."""

import itertools
import logging
import math
import os
import random
import sys
import warnings

import attrs
import numpy as np
import pytest

from fishstock import Estimate, Method, MethodError, Need, ReferencePoints, Result, Series, Status
from fishstock.dynamics import project_production
from fishstock.model import Prior, Trajectories
from fishstock.testing.contract.rules import RULES
from fishstock.testing.contract.verification import verify


def sound(stock, options, rng, *, bias=1.0):
    """Take the last catch against the largest for B/Bmsy, with some noise."""
    catch = stock.catch
    ratio = bias * (0.2 + catch.values / catch.values.max()) * rng.lognormal(0, 0.2, (400, 1))
    series = Series.from_draws(catch.years, ratio)
    msy = Estimate.from_draws(catch.values.max() * rng.lognormal(0, 0.2, 400))
    return Result(
        year=catch.years[-1],
        status=Status(b_bmsy=series.at(catch.years[-1])),
        reference_points=ReferencePoints(msy=msy, bmsy=msy.scaled(4), fmsy=Estimate(0.25)),
        series={"b_bmsy": series},
        draws={"b_bmsy": ratio[None, :, -1]},
    )


def project(stock, options, result, catches, rng):
    k = 2 * result.reference_points.bmsy.value
    return project_production(catches, rng, depletion=result.draws["b_bmsy"] / 3, last_catch=0, r=0.5, k=k)


def adding(stock, options, result, catches, rng):
    return Trajectories(b_bmsy=[1 + np.cumsum(catches > 0)], f_fmsy=[catches > 0])


def method(fit=sound, needs=("catch",), **rest):
    return Method(name="toy", citation="None", line="catch", needs=needs, fit=fit, **rest)


def after(effect):
    def fit(stock, options, rng):
        effect(stock)
        return sound(stock, options, rng)

    return method(fit)


def altered(changes, **rest):
    def fit(stock, options, rng):
        result = sound(stock, options, rng)
        return attrs.evolve(result, **changes(stock, result))

    return method(fit, **rest)


def biased(bias, **rest):
    return method(lambda stock, options, rng: sound(stock, options, rng, bias=bias(stock)), **rest)


def fail(error):
    raise error


def overwrite(stock):
    stock.catch.values.flags.writeable = True
    stock.catch.values[0] = stock.catch.values.max()


def chaotic(bias=lambda stock: 1.0, **fields):
    """Like MCMC: the least change in the data gives other draws."""

    def fit(stock, options, rng):
        stream = np.random.default_rng([rng.integers(2**32), *stock.catch.values.view(np.uint64), stock.catch.years[0]])
        return attrs.evolve(sound(stock, options, stream, bias=bias(stock)), **fields)

    return method(fit)


@attrs.frozen
class Endless:
    limit: float = math.inf


calls = itertools.count()

BROKEN = {
    "valid": {
        "raises on a short series": after(lambda stock: stock.catch.values[4]),
        "exits": after(lambda stock: stock.catch.years.size > 7 or sys.exit(3)),
        "gives no reason": after(lambda stock: stock.catch.years.size > 7 or fail(MethodError())),
        "returns a dict": method(lambda *_: {"b_bmsy": 1}),
        "returns nothing of use": method(lambda *_: Result()),
        "always fails": after(lambda stock: fail(MethodError("No."))),
        "never converges": altered(lambda *_: {"converged": False}),
        "cannot prepare": method(prepare=lambda: fail(ImportError("no such library"))),
    },
    "bounds": {
        "NaN for a zero catch": after(lambda stock: Estimate(1 if stock.catch.values.all() else math.nan)),
        "reversed interval": after(lambda stock: Estimate(1, 2, 0.5)),
        "percentage": altered(lambda *_: {"p_overfishing": 60}),
        "negative limit": altered(lambda _, r: {"status": attrs.evolve(r.status, f_m=Estimate(0.1, -0.1, 0.3))}),
        "spr over 1": altered(lambda _, r: {"status": attrs.evolve(r.status, spr=Estimate(40))}),
    },
    "repeatable": {
        "own generator": method(lambda stock, options, _: sound(stock, options, np.random.default_rng())),
        "remembers": altered(lambda *_: {"notes": [f"Call {next(calls)}"]}),
    },
    "pure": {
        "seeds numpy": after(lambda _: np.random.seed(0)),  # noqa: NPY002
        "uses random": after(lambda _: random.random()),
        "overwrites the catch": after(overwrite),
        "tries to": after(lambda stock: stock.catch.values.sort()),
    },
    "silent": {
        "prints": after(lambda _: print("fitting")),
        "prints to stderr": after(lambda _: print("fitting", file=sys.stderr)),
        "writes to 1": after(lambda _: os.write(1, b"fitting")),
        "writes to 2": after(lambda _: os.write(2, b"fitting")),
        "warns": after(lambda _: warnings.warn("hmm", stacklevel=1)),
        "logs": after(lambda _: logging.getLogger("toy").warning("hmm")),
        "takes the log of 0": after(lambda stock: np.log(stock.catch.values)),
    },
    "consistent": {
        "status of the first year": altered(
            lambda stock, r: {"status": Status(b_bmsy=r.series["b_bmsy"].at(stock.catch.years[0])), "draws": {}}
        ),
        "a year too late": altered(lambda _, r: {"year": r.year + 1}),
        "draws of B/k": altered(lambda _, r: {"draws": {"b_bmsy": r.draws["b_bmsy"] / 2}}),
        "Fmsy is r": altered(lambda _, r: {"reference_points": attrs.evolve(r.reference_points, fmsy=Estimate(0.5))}),
        "depletion doubled": altered(
            lambda _, r: {"status": attrs.evolve(r.status, depletion=r.status.b_bmsy.scaled(2))}
        ),
        "F/Fmsy is C/MSY": method(
            lambda stock, *_: Result(
                status=Status(b_bmsy=Estimate(1.8), f_fmsy=Estimate(1)),
                reference_points=ReferencePoints(msy=Estimate(stock.catch.values[-1])),
            )
        ),
        "probability reversed": altered(lambda _, r: {"p_overfished": np.mean(r.draws["b_bmsy"] > 1)}),
    },
    "catch-unit": {
        "adds 1": biased(lambda stock: stock.catch.values.max() / (stock.catch.values.max() + 1)),
        "hidden by a power of two": biased(lambda stock: 0.5 + math.frexp(stock.catch.values.max())[0]),
        "has a cap": after(lambda stock: stock.catch.values.max() < 1e6 or fail(MethodError("Too large."))),
        "msy in one unit": altered(lambda *_: {"reference_points": ReferencePoints(msy=Estimate(1000))}),
        "own parameter": altered(lambda stock, _: {"parameters": {"k": Estimate(stock.catch.values.max() ** 0.9)}}),
        "under noise": chaotic(lambda stock: stock.catch.values.max() ** 0.03),
        "under MCMC": chaotic(lambda stock: stock.catch.values.max() ** 0.03, diagnostics={"ess_min": 400}),
    },
    "index-unit": {
        "takes it as absolute": biased(
            lambda stock: 1 + math.tanh(stock.indices[0].values[-1]) * (stock.indices[0].kind == "cpue"),
            needs=["catch", "index"],
        )
    },
    "length-unit": {
        "assumes cm": biased(lambda stock: 1 + (stock.life_history.linf.value > 60), needs=["catch", "linf"])
    },
    "calendar": {
        "names a year": biased(lambda stock: 1 + (stock.catch.years[0] < 1960)),
        "rounds to even": biased(lambda stock: 1 + round(stock.catch.years.mean()) - stock.catch.years[0]),
        "a fixed year": method(lambda *_: Result(year=2024, status=Status(b_bmsy=Estimate(1)))),
    },
    "portable": {
        "infinite option": method(options=Endless),
        "half characters": altered(lambda *_: {"notes": ["\ud83d" + "\udc1f"]}),
    },
    "skips": {
        "a need that raises": method(needs=["catch", Need("years", lambda stock, _: stock.catch.years.size > 0)]),
        "an undeclared need": after(lambda stock: stock.indices or fail(MethodError("There is no index."))),
        "a nameless need": method(needs=["catch", Need("", lambda stock, _: bool(stock.indices))]),
    },
    "projection": {
        "raises": method(project=lambda *_: 1 / 0),
        "a year short": method(project=lambda s, o, r, catches, rng: project(s, o, r, catches[1:], rng)),
        "adds the catch": method(project=adding),
        "ignores the catch": method(project=lambda *_: Trajectories(b_bmsy=np.ones((5, 3)), f_fmsy=np.ones((5, 3)))),
    },
}


def broken_rules(toy, **arguments):
    return [breach.rule.name for breach in verify(toy, shrink_seconds=0, **arguments).breaches]


def test_every_rule_has_a_broken_method():
    assert list(BROKEN) == [rule.name for rule in RULES]


@pytest.mark.parametrize(("rule", "fault"), [(rule, fault) for rule in BROKEN for fault in BROKEN[rule]])
def test_a_broken_method_fails_on_its_rule_alone(rule, fault, capfd):
    assert broken_rules(BROKEN[rule][fault], examples=11 if rule in ("valid", "bounds", "silent") else 3) == [rule]
    assert capfd.readouterr() == ("", "")


def start_by_year(stock, result):
    given = stock.priors.depletion_start
    start = given or ((0.5, 0.9) if stock.catch.years[0] < 1960 else (0.2, 0.6))
    return {"priors": {"depletion_start": Prior(*start, "rule", default=not given, year=stock.catch.years[0])}}


def own_units(stock, result):
    largest, index = stock.catch.values.max(), stock.indices[0].values.max()
    values = {"q": index / largest, "log_k": math.log(largest), "peak": stock.catch.years[-1]}
    return {"parameters": {name: Estimate(value) for name, value in values.items()}}


SOUND = {
    "plain": method(project=project),
    "Monte Carlo": chaotic(),
    "MCMC": chaotic(diagnostics={"ess_min": 400}),
    "a default prior that names a year": altered(start_by_year),
    "parameters in their own units": altered(own_units, needs=["catch", "index"]),
    "fails with a reason": after(lambda stock: stock.catch.years.size > 7 or fail(MethodError("Too few years."))),
    "yields its results": method(lambda *given: (attrs.evolve(sound(*given), label=label) for label in "ab")),
}


@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_method_passes(kind):
    assert broken_rules(SOUND[kind], examples=11) == []


def test_unconverged_results_are_not_compared():
    def fit(stock, options, rng):
        short = stock.catch.years.size < 30
        result = sound(stock, options, rng, bias=stock.catch.values.max() if short else 1)
        return attrs.evolve(result, converged=not short)

    found = verify(method(fit), examples=6)
    assert not found.breaches
    assert found.tested["catch-unit"] == found.endings["gave a result"] < 6
