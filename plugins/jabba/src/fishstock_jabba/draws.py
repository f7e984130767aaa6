"""From the sampler's positions to the model's quantities, in the user's units."""

import numpy as np
from attrs import frozen

from fishstock.dynamics import bmsy_over_k, surplus_production
from fishstock.model import FloatArray
from fishstock_jabba import density
from fishstock_jabba.priors import log_moments
from fishstock_jabba.problem import Problem
from fishstock_jabba.target import constants, first_catchability, first_state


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


def name_draws(problem: Problem, positions: FloatArray, rng: np.random.Generator) -> Draws:
    """Return the quantities that `positions`, indexed (chain, draw, parameter), stand for."""
    known, first = constants(problem), first_state(problem)
    r = np.exp(known[density.R_MEAN] + known[density.R_SD] * positions[..., density.R])
    k = np.exp(known[density.K_MEAN] + known[density.K_SD] * positions[..., density.K]) * problem.largest_catch
    shape = np.exp(known[density.SHAPE_MEAN] + known[density.SHAPE_SD] * positions[..., density.SHAPE])
    fixed_sd = problem.fixed_process_sd
    process_sd = np.full(r.shape, fixed_sd) if fixed_sd else np.exp(positions[..., density.PROCESS] / 2)
    states = positions[..., first::2]
    depletion = np.exp(states)
    catch = problem.catch.values * np.exp(problem.options.catch_cv * positions[..., first + 1 :: 2])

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
        catchability=_qk(problem, positions) / k[..., None],
        extra_variance=_extra_variance(problem, positions),
    )


def _draw_psi(
    problem: Problem, first_state: FloatArray, process_sd: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """The density has psi integrated out. Given ln P(1) ~ N(ln psi, process sd), its log is normal again."""
    mean, sd = log_moments(problem.priors.depletion_start)
    weight = sd**2 / (sd**2 + process_sd**2)
    noise = np.sqrt(weight) * process_sd * rng.standard_normal(weight.shape)
    return np.exp(mean + weight * (first_state - mean) + noise)


def _qk(problem: Problem, positions: FloatArray) -> FloatArray:
    places = [first_catchability(problem) + index.q_group for index in problem.indices]
    return np.exp(positions[..., places]) * np.array([problem.index_unit(index) for index in problem.indices])


def _extra_variance(problem: Problem, positions: FloatArray) -> FloatArray:
    if not problem.n_variances:
        return np.zeros((*positions.shape[:2], len(problem.indices)))
    places = [density.FIRST_VARIANCE + index.variance_group for index in problem.indices]
    return density.extra_variance(positions[..., places])
