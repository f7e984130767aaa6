"""Mixtures of normal distributions over length classes, fitted by maximum likelihood."""

import math

import numpy as np

from fishstock.model import FloatArray

#: The share of fish that may lie anywhere, so that one stray record does not move a component.
STRAYS = 0.001


def class_edges(mids: FloatArray) -> FloatArray:
    half = (mids[-1] - mids[0]) / (mids.size - 1) / 2
    return np.linspace(mids[0] - half, mids[-1] + half, mids.size + 1)


def normal_shares(edges: FloatArray, means: FloatArray, sds: FloatArray) -> FloatArray:
    """Return each component's share in each class, with the classes on a new last axis."""
    from scipy.special import ndtr

    return np.diff(ndtr((edges - means[..., None]) / sds[..., None]), axis=-1)


def refine(counts: FloatArray, components: FloatArray) -> FloatArray:
    """Return the likeliest rows of (mean, sd, number), less those that do not earn their place by the BIC.

    Lengths are in classes, so that class i runs from i to i + 1.
    """
    best, cost = _fit(counts, components)
    while len(best) > 1:
        fewer, its_cost = min(
            (_fit(counts, np.delete(best, row, axis=0)) for row in range(len(best))), key=lambda fit: fit[1]
        )
        if its_cost - cost > 1.5 * math.log(counts.sum()):
            break
        best, cost = fewer, its_cost
    return best[np.argsort(best[:, 0])]


def _fit(counts: FloatArray, start: FloatArray) -> tuple[FloatArray, float]:
    """Return the fitted components and minus their Poisson log-likelihood."""
    from scipy.optimize import minimize

    edges, total = np.arange(counts.size + 1.0), counts.sum()
    # Steps are in standard errors, roughly, which the optimiser needs far fewer of.
    scale = np.stack([start[:, 1], np.ones(len(start)), np.ones(len(start))]) / np.sqrt(np.maximum(start[:, 2], 1))

    def cost(scaled: FloatArray) -> tuple[float, FloatArray]:
        means, log_sds, log_numbers = scaled.reshape(3, -1) * scale
        sds, numbers = np.exp(log_sds), np.exp(log_numbers)
        parts = numbers[:, None] * normal_shares(edges, means, sds)
        expected = parts.sum(axis=0) + STRAYS * total / counts.size
        standard = (edges - means[:, None]) / sds[:, None]
        density = numbers[:, None] * np.exp(-(standard**2) / 2) / math.sqrt(2 * math.pi)
        slopes = np.stack([-np.diff(density) / sds[:, None], -np.diff(density * standard), parts])
        return float(np.sum(expected - counts * np.log(expected))), (slopes @ (1 - counts / expected) * scale).ravel()

    low = np.array([[0.0], [math.log(0.25)], [math.log(1e-4 * total)]]) / scale
    high = np.array([[counts.size], [math.log(counts.size)], [math.log(2 * total)]]) / scale
    first = np.clip(np.stack([start[:, 0], np.log(start[:, 1]), np.log(start[:, 2])]) / scale, low, high)
    bounds = list(zip(low.ravel(), high.ravel(), strict=True))
    found = minimize(cost, first.ravel(), jac=True, method="L-BFGS-B", bounds=bounds)
    means, log_sds, log_numbers = found.x.reshape(3, -1) * scale
    return np.column_stack([means, np.exp(log_sds), np.exp(log_numbers)]), float(found.fun)
