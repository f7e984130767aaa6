"""From the model's parameters to named quantities, in the user's units."""

import numpy as np
from attrs import frozen

from fishstock.dynamics import bmsy_over_k, surplus_production
from fishstock.model import FloatArray
from fishstock_jabba import density
from fishstock_jabba.priors import log_moments
from fishstock_jabba.problem import Problem
from fishstock_jabba.target import first_catchability, first_state


@frozen(eq=False, kw_only=True)
class Draws:
    """Posterior draws, indexed (chain, draw). Those from `depletion` on have a last axis, of years or indices."""

    r: FloatArray
    k: FloatArray
    shape: FloatArray
    psi: FloatArray
    process_sd: FloatArray
    depletion: FloatArray
    catch: FloatArray
    process_deviation: FloatArray
    catchability: FloatArray
    extra_variance: FloatArray

    @property
    def bmsy(self) -> FloatArray:
        return self.k * bmsy_over_k(self.shape)

    @property
    def fmsy(self) -> FloatArray:
        return self.r / self.shape


def name_draws(problem: Problem, parameters: FloatArray, rng: np.random.Generator) -> Draws:
    """Return the quantities that `parameters`, indexed (chain, draw, parameter), stand for."""
    first = first_state(problem)
    r, shape = np.exp(parameters[..., density.R]), np.exp(parameters[..., density.SHAPE])
    k = np.exp(parameters[..., density.K]) * problem.largest_catch
    process_sd = np.exp(parameters[..., density.PROCESS] / 2)
    states = parameters[..., first::2]
    depletion = np.exp(states)
    catch = problem.catch.values * np.exp(problem.options.catch_cv * parameters[..., first + 1 :: 2])

    psi = _draw_psi(problem, states[..., 0], process_sd, rng)
    growth = surplus_production(depletion, r[..., None], shape[..., None], problem.options.p_lim)
    following = np.maximum(depletion + growth - catch / k[..., None], density.FLOOR)
    medians = np.concatenate([psi[..., None], following[..., :-1]], axis=-1)
    return Draws(
        r=r,
        k=k,
        shape=shape,
        psi=psi,
        process_sd=process_sd,
        depletion=depletion,
        catch=catch,
        process_deviation=states - np.log(medians),
        catchability=_qk(problem, parameters) / k[..., None],
        extra_variance=_extra_variance(problem, parameters),
    )


def _draw_psi(problem: Problem, start: FloatArray, process_sd: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The density has psi integrated out. Given ln P(1) ~ N(ln psi, process sd), its log is normal again."""
    mean, sd = log_moments(problem.priors.depletion_start)
    weight = sd**2 / (sd**2 + process_sd**2)
    noise = np.sqrt(weight) * process_sd * rng.standard_normal(weight.shape)
    return np.exp(mean + weight * (start - mean) + noise)


def _qk(problem: Problem, parameters: FloatArray) -> FloatArray:
    places = [first_catchability(problem) + index.q_group for index in problem.indices]
    return np.asarray(np.exp(parameters[..., places]) * [problem.index_unit(index) for index in problem.indices])


def _extra_variance(problem: Problem, parameters: FloatArray) -> FloatArray:
    if not problem.n_variances:
        return np.zeros((*parameters.shape[:2], len(problem.indices)))
    places = [density.FIRST_VARIANCE + index.variance_group for index in problem.indices]
    return np.exp(parameters[..., places])
