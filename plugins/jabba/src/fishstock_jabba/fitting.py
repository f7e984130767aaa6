"""Fit the model to one stock."""

import numpy as np
from attrs import evolve

from fishstock import MethodError, Result, Stock
from fishstock.mcmc import Posterior, sample
from fishstock.model import FloatArray
from fishstock_jabba import density
from fishstock_jabba.draws import name_draws
from fishstock_jabba.options import Options
from fishstock_jabba.problem import Problem
from fishstock_jabba.remarks import notes_for, warnings_for
from fishstock_jabba.starts import starting_points
from fishstock_jabba.summary import summarise
from fishstock_jabba.target import build_target


def fit(stock: Stock, options: Options, rng: np.random.Generator) -> Result:
    """Sample the posterior and summarise it."""
    problem = Problem.of(stock, options)
    posterior = _sample(problem, rng)
    result = summarise(problem, name_draws(problem, posterior.draws, rng))
    return evolve(
        result,
        converged=posterior.converged,
        diagnostics={**posterior.diagnostics, **result.diagnostics},
        warnings=[*posterior.warnings, *warnings_for(stock, problem, result)],
        notes=list(notes_for(stock, problem)),
    )


def _sample(problem: Problem, rng: np.random.Generator) -> Posterior:
    target, starts = build_target(problem), starting_points(problem, rng)
    try:
        return sample(target, starts, rng, _monitored)
    except ValueError as error:
        raise MethodError(str(error)) from error


def _monitored(positions: FloatArray) -> dict[str, FloatArray]:
    """The diagnostics go by ranks, so the logs of r, k and the last year's depletion serve as they are sampled."""
    return {"r": positions[..., density.R], "k": positions[..., density.K], "depletion": positions[..., -2]}
