"""The spawning potential ratio of a population structured by length."""

import numpy as np
from numpy.typing import ArrayLike

from fishstock.dynamics.ogive import logistic
from fishstock.model import FloatArray

#: Draws are taken in blocks of about this many numbers, which fit in the processor's cache.
_BLOCK = 30_000
#: The log of the share that passes an edge beyond the asymptote. Times any Z/K, its exponential is nothing.
_NEVER = -1e6
#: Survival is cut off at the exponential of this, above the subnormal numbers on which exp is slow.
_NEGLIGIBLE = -600.0


def spawning_potential(
    edges: FloatArray,
    f_over_k: FloatArray,
    *,
    m_over_k: FloatArray,
    linf: FloatArray,
    l50: FloatArray,
    l95: FloatArray,
    groups: ArrayLike,
    recruits: ArrayLike,
) -> FloatArray:
    """Return eggs per recruit, fished over unfished, in the growth-type-group model of Hordyk et al. (2016).

    Of the fish with asymptote G that enter a class with edges L0 and L1, ((G - L1) / (G - L0))^(Z/K) leave it, and the
    number in it is the number lost over Z/K. Eggs are number × maturity × mid-length³, and each group's l50 and l95 are
    scaled by G / linf.

    `f_over_k` is shaped (draw, case, class), with selectivity applied, and the answer (draw, case). The cases of a
    draw, such as years, share its life history: `m_over_k`, `linf`, `l50` and `l95` have a value for each draw.
    `groups` are the asymptotes over linf and `recruits` their weights, each shaped (group) or (draw, group).
    """
    draws, cases, classes = f_over_k.shape
    shape = (draws, np.shape(groups)[-1])
    relative, weights = np.broadcast_to(groups, shape)[..., None], np.broadcast_to(recruits, shape)[..., None]
    mids = (edges[:-1] + edges[1:]) / 2
    ratio = np.empty((draws, cases))
    step = max(1, _BLOCK // (shape[1] * classes))
    for start in range(0, draws, step):
        rows = slice(start, start + step)
        each = (rows, None, None)
        passing = _log_passing(edges, relative[rows] * linf[each])
        fecundity = weights[rows] * logistic(mids / relative[rows], l50[each], l95[each]) * (mids / edges[-1]) ** 3
        unfished = _eggs(passing, fecundity, m_over_k[each])
        for case in range(cases):
            fished = _eggs(passing, fecundity, m_over_k[each] + f_over_k[rows, case, None])
            ratio[rows, case] = np.divide(fished, unfished, out=np.zeros_like(fished), where=unfished > 0)
    return np.minimum(ratio, 1.0)


def _log_passing(edges: FloatArray, asymptotes: FloatArray) -> FloatArray:
    """Return ln((G - L1) / (G - L0)), shaped (draw, group, class)."""
    room = asymptotes - edges
    return np.where(room[..., 1:] > 0, np.diff(np.log(np.where(room > 0, room, 1.0))), _NEVER)


def _eggs(passing: FloatArray, fecundity: FloatArray, z_over_k: FloatArray) -> FloatArray:
    leaving = np.exp(np.maximum(np.cumsum(z_over_k * passing, axis=-1), _NEGLIGIBLE))
    lost = -np.diff(leaving, prepend=1.0)
    return np.asarray((np.einsum("dgc,dgc->dc", lost, fecundity) / z_over_k[:, 0]).sum(axis=-1))
