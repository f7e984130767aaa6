"""Four chains that share a metric: where they stand, their warm-up, and their sampling."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fishstock.mcmc import nuts
from fishstock.mcmc.metric import fit_metric, unit_metric
from fishstock.mcmc.target import Array, Target

CHAINS = 4
FIRST_STEP = 0.05
DEEPEST_TREE = 10
# Short trajectories do while the metric is poor: the first windows use trees of this depth.
EARLY_TREE = 5
EARLY_WINDOW = 12


class Chains:
    """The sampler's changing state. `steps` counts the gradients evaluated."""

    def __init__(self, target: Target, starts: ArrayLike, rng: np.random.Generator) -> None:
        self._model = (target.function, target.constants.copy(), target.table.copy())
        self._rng = rng
        self._states, densities = _usable_starts(target, starts)
        self._records = np.zeros((CHAINS, nuts.STATISTICS))
        self._records[:, nuts.LOG_DENSITY] = densities
        self._records[:, nuts.LOG_STEP] = np.log(FIRST_STEP)
        self.size = self._states.shape[2]
        n_global = self.size if target.n_global is None else min(target.n_global, self.size)
        self._bandwidth = min(target.bandwidth, self.size - n_global)
        self._metric = unit_metric(self.size, n_global, self._bandwidth)
        self._ring = np.empty((2**DEEPEST_TREE, nuts.RING_ROWS, self.size))
        self.steps = 0

    def warm_up(self, windows: Sequence[int], acceptance: float) -> None:
        """Refit the metric after each window but the last, which settles the step that all chains then use."""
        for number, length in enumerate(windows, start=1):
            early = length <= EARLY_WINDOW
            # Robbins-Monro gains, begun afresh for each metric: it is far from the last one while it is early.
            gains = (2.0 if early else 1.5) / np.sqrt(np.arange(length) + (1 if early else 4))
            gradients = np.empty((CHAINS, length, self.size))
            draws, statistics = self._run(gains, acceptance, length, gradients, EARLY_TREE if early else DEEPEST_TREE)
            if number < len(windows):
                self._metric = fit_metric(draws, gradients, self._metric, self._bandwidth)
        self._records[:, nuts.LOG_STEP] = np.median(statistics[:, length // 4 :, nuts.LOG_STEP].mean(axis=1))

    def draw(self, count: int, thin: int) -> tuple[Array, int]:
        """Return `count` more draws of each chain, keeping one in `thin`, and the number of divergent transitions."""
        no_gradients = np.empty((CHAINS, 0, self.size))
        draws, statistics = self._run(np.zeros(count * thin), 0.0, count, no_gradients, DEEPEST_TREE)
        return draws, int(statistics[..., nuts.DIVERGED].sum())

    def _run(self, gains: Array, acceptance: float, kept: int, gradients: Array, depth: int) -> tuple[Array, Array]:
        draws = np.empty((CHAINS, kept, self.size))
        statistics = np.empty((CHAINS, gains.size, nuts.STATISTICS))
        state = (self._ring[: 2**depth], self._states, self._records)
        done = 0
        while done < CHAINS * gains.size:
            done = nuts.advance(
                *self._model, *self._metric, *state, gains, acceptance, draws, gradients, statistics, done, self._rng
            )
        self.steps += int(statistics[..., nuts.STEPS].sum())
        return draws, statistics


def _usable_starts(target: Target, starts: ArrayLike) -> tuple[Array, list[float]]:
    candidates = np.asarray(starts, dtype=np.float64)
    if candidates.ndim != 2 or len(candidates) < CHAINS or candidates.shape[1] == 0:
        raise ValueError(f"starts has shape {candidates.shape}: give at least {CHAINS} rows of parameters.")
    states, densities = [], []
    for position in candidates:
        density, gradient = target(position)
        if np.isfinite(density) and np.isfinite(gradient).all():
            states.append((position, gradient))
            densities.append(density)
        if len(states) == CHAINS:
            return np.array(states), densities
    raise ValueError(
        f"The model can be evaluated at only {len(states)} of {len(candidates)} starting points, and {CHAINS} are "
        "needed. Check that the priors are compatible with the data."
    )
