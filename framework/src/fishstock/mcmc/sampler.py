"""Sample until the chains have converged or a limit is reached, and say which."""

import math
from collections.abc import Callable, Mapping
from typing import final

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fishstock.mcmc.chains import CHAINS, Chains
from fishstock.mcmc.diagnostics import FEWEST_DRAWS, diagnose
from fishstock.mcmc.target import Array, Target

Monitor = Callable[[Array], Mapping[str, ArrayLike]]

# Vehtari et al. (2021) recommend these for four chains.
ENOUGH_ESS = 400
LARGEST_RHAT = 1.01
TOLERATED_DIVERGENCES = 0.01  # as a share of transitions
MOST_KEPT = 2000  # draws of each chain; longer runs are thinned
IN_SIGHT = 4  # an attempt may run this many times its usual length, if that is expected to be enough


@attrs.frozen
class _Attempt:
    windows: tuple[int, ...]  # iterations of warm-up between refits of the metric
    acceptance: float  # the higher, the smaller the step
    longest: int  # iterations of each chain, as a multiple of the draws asked for


_ATTEMPTS = (
    _Attempt((8, 8, 12, 20, 40, 16), 0.8, 4),
    _Attempt((60, 30), 0.93, 8),
    _Attempt((250, 50), 0.97, 40),
    _Attempt((100, 500, 100), 0.99, 200),
)


@final
@attrs.frozen(eq=False)
class Posterior:
    """What `sample` found.

    `draws` is indexed (chain, draw, parameter), in sampling order and without the warm-up. `diagnostics` holds those of
    `diagnose`, and `divergences`, `iterations` (of all chains, before thinning) and `steps` (gradients evaluated,
    warm-up included). `warnings` are sentences for the user, and are empty when all is well.
    """

    draws: Array
    diagnostics: Mapping[str, float]
    converged: bool
    warnings: tuple[str, ...]


def sample(
    target: Target,
    starts: ArrayLike,
    rng: np.random.Generator,
    monitor: Monitor | None = None,
    *,
    draws: int = 500,
    max_steps: int = 4_000_000,
) -> Posterior:
    """Run four chains until bulk and tail ESS reach 400 and R-hat is under 1.01, or the limit is reached.

    `starts` has a row of parameters for each chain, spread more widely than the posterior. Spare rows stand in for any
    whose density is not finite; with fewer than four left, ValueError is raised. `monitor` turns draws (chain, draw,
    parameter) into the named quantities (chain, draw) that must converge; by default, every parameter. `draws` is the
    fewest that each chain returns. Chains that mix badly or diverge are warmed up again, with smaller steps, and their
    earlier draws dropped. The limit is about `max_steps` evaluations of the gradient: nothing is begun that is expected
    to pass it, but the first warm-up and `draws` are always run.
    """
    if draws < FEWEST_DRAWS:
        raise ValueError(f"draws is {draws}: ask for at least {FEWEST_DRAWS}.")
    chains = Chains(target, starts, rng)
    for attempt in _ATTEMPTS:
        before = chains.steps
        chains.warm_up(attempt.windows, attempt.acceptance)
        kept, diagnostics = _run(chains, attempt, monitor or _every_parameter, draws, max_steps)
        # The next attempt takes smaller steps, and is pointless unless it can run at least as long as this one.
        if not _warnings(diagnostics) or chains.steps + 2 * (chains.steps - before) > max_steps:
            break
    kept.flags.writeable = False
    return Posterior(kept, {**diagnostics, "steps": chains.steps}, _converged(diagnostics), _warnings(diagnostics))


def _run(
    chains: Chains, attempt: _Attempt, monitor: Monitor, draws: int, max_steps: int
) -> tuple[Array, dict[str, float]]:
    """Draw in rounds, with a check after each. Return the draws and their diagnostics."""
    before, thin = chains.steps, 1
    kept, divergences = chains.draw(draws, thin)
    iterations = draws
    while True:
        diagnostics = {**diagnose(monitor(kept)), "divergences": divergences, "iterations": CHAINS * iterations}
        affordable = int((max_steps - chains.steps) * iterations / (chains.steps - before))
        shortfall = _shortfall(diagnostics)
        longest = attempt.longest * draws * (IN_SIGHT if shortfall < IN_SIGHT else 1)
        growth = min(1.0, max(0.5, 1.25 * shortfall - 1))
        more = min(math.ceil(iterations * growth), longest - iterations, affordable)
        better_to_retry = _diverges(diagnostics) and attempt is not _ATTEMPTS[-1] and chains.steps < max_steps / 3
        if _converged(diagnostics) or more < iterations / 10 or better_to_retry:
            return kept, diagnostics
        if (iterations + more) // thin > max(MOST_KEPT, 4 * draws):
            kept, thin = kept[:, ::-2][:, ::-1], 2 * thin
        new, new_divergences = chains.draw(math.ceil(more / thin), thin)
        kept = np.concatenate([kept, new], axis=1)
        divergences += new_divergences
        iterations += new.shape[1] * thin


def _shortfall(diagnostics: Mapping[str, float]) -> float:
    """Guess how many times as long the chains must be. ESS rises with their length, and R-hat - 1 falls with it."""
    return max(ENOUGH_ESS / max(diagnostics["ess_min"], 1), (diagnostics["rhat_max"] - 1) / (LARGEST_RHAT - 1))


def _every_parameter(draws: Array) -> dict[str, Array]:
    return {f"parameter {number}": draws[..., number] for number in range(draws.shape[2])}


def _converged(diagnostics: Mapping[str, float]) -> bool:
    return diagnostics["ess_min"] >= ENOUGH_ESS and diagnostics["rhat_max"] < LARGEST_RHAT


def _diverges(diagnostics: Mapping[str, float]) -> bool:
    return diagnostics["divergences"] > TOLERATED_DIVERGENCES * diagnostics["iterations"]


def _warnings(diagnostics: Mapping[str, float]) -> tuple[str, ...]:
    warnings = []
    if not _converged(diagnostics):
        cause = (
            "The chains disagree, so the posterior may have several peaks. " if diagnostics["rhat_max"] > 1.1 else ""
        )
        warnings.append(
            f"The sampler did not converge within its limit: {math.floor(diagnostics['ess_min'])} effective draws "
            f"({ENOUGH_ESS} needed) and R-hat {diagnostics['rhat_max']:.3f} (under {LARGEST_RHAT} needed). {cause}"
            "Do not rely on these estimates. Check that the priors agree with the data, try narrower priors, and "
            "compare another seed."
        )
    if _diverges(diagnostics):
        share = diagnostics["divergences"] / diagnostics["iterations"]
        warnings.append(
            f"{share:.1%} of the sampler's transitions diverged, so part of the posterior may be missed and the "
            "intervals too narrow. Check that the priors agree with the data, and compare another seed."
        )
    return tuple(warnings)
