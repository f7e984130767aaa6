"""Starting points for the chains."""

import math

import numpy as np

from fishstock.model import FloatArray
from fishstock_jabba import density
from fishstock_jabba.problem import Problem
from fishstock_jabba.target import constants, first_catchability, first_state

CANDIDATES = 8
#: A start takes at most this share of the biomass in any year. Where the catch would empty the stock, the floor in the
#: dynamics hides k from the gradient, and a chain that began there would not find its way out.
LARGEST_HARVEST = 0.4
END_DEPLETION = (0.2, 0.9)
PROCESS_SD = (0.06, 0.15)


def starting_points(problem: Problem, rng: np.random.Generator) -> FloatArray:
    """Return positions with r, k and m spread as their priors are, and paths that end at different depletions."""
    known, years, first = constants(problem), problem.catch.years.size, first_state(problem)
    starts = rng.standard_normal((CANDIDATES, first + 2 * years))
    process_sd = rng.uniform(*PROCESS_SD, CANDIDATES)
    if problem.fixed_process_sd is None:
        starts[:, density.PROCESS] = 2 * np.log(process_sd)

    begin = known[density.PSI_MEAN] + known[density.PSI_SD] * rng.standard_normal(CANDIDATES)
    end = np.log(rng.uniform(*END_DEPLETION, CANDIDATES))
    paths = np.linspace(np.clip(begin, math.log(0.05), 0), end, years, axis=1)
    paths += 0.5 * (problem.fixed_process_sd or process_sd[:, None]) * rng.standard_normal(paths.shape)
    starts[:, first::2] = paths

    least_k = np.max(problem.catch.values / problem.largest_catch / np.exp(paths), axis=1) / LARGEST_HARVEST
    starts[:, density.K] = np.maximum(
        starts[:, density.K], (np.log(least_k) - known[density.K_MEAN]) / known[density.K_SD]
    )
    starts[:, density.FIRST_VARIANCE : first_catchability(problem)] = rng.uniform(
        0.5, 2, (CANDIDATES, problem.n_variances)
    )
    for index in problem.indices:
        level = np.mean(problem.log_index(index) - paths[:, problem.rows(index)], axis=1)
        starts[:, first_catchability(problem) + index.q_group] = level
    return starts
