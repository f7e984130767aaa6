"""Averages over the fish's asymptotic lengths, which are gamma distributed. Lengths are in units of linf."""

import math

import numpy as np

from fishstock.model import FloatArray

#: Half the sd of the asymptote that its prior expects.
_WIDEST_PANEL = 0.05
_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
_DEVIATES = np.linspace(-4.5, 4.0, 18)


def asymptote_nodes(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return asymptotes, falling, and weights that integrate over them: two-point Gauss-Legendre within each class.

    Survival as a function of the asymptote has a kink at every class edge, which a rule that spans edges would meet at
    a different place for each linf. These nodes never move, so the posterior is smooth and needs no logs of them.
    """
    widths = np.diff(edges)
    panels = math.ceil(widths.max() / _WIDEST_PANEL - 1e-9)
    within = (np.arange(panels)[:, None] + _GAUSS_POINTS).ravel() / panels
    nodes = (edges[:-1, None] + widths[:, None] * within).ravel()
    return nodes[::-1], np.repeat(widths / within.size, within.size)[::-1]


def gamma_weights(asymptotes: FloatArray, gamma_shape: FloatArray) -> FloatArray:
    """Return the density of the log of a gamma with mean 1, up to a constant."""
    return np.asarray(np.exp(gamma_shape * (np.log(asymptotes) - asymptotes + 1)))


def growth_groups(gamma_shape: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return asymptotes and their recruits, shaped (draw, group): the trapezoid rule in the log, which SPR can use."""
    groups = np.exp(_DEVIATES / np.sqrt(gamma_shape[:, None]))
    return groups, gamma_weights(groups, gamma_shape[:, None])
