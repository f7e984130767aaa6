"""Virtual population analysis: numbers and fishing mortality, worked back along each cohort from its catches."""

from typing import final

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from fishstock.model import FloatArray, InputError
from fishstock_ypr import arguments

#: The years over which the current F is averaged: Siddeek and Al-Hosni (1998).
CURRENT_YEARS = 3


@final
@frozen(eq=False)
class Cohorts:
    """The `numbers` alive at the start of each period and the yearly `f` in it, both as [period][age].

    Periods and ages both step by `step` years. A cohort that was never caught has 0 for both.
    """

    numbers: FloatArray
    f: FloatArray
    step: float

    def current_f(self, years: int = CURRENT_YEARS) -> FloatArray:
        """Return the mean F at each age over the last `years`, weighted by the numbers alive."""
        recent = slice(-max(round(years / self.step), 1), None)
        numbers, f = np.atleast_2d(self.numbers)[recent], np.atleast_2d(self.f)[recent]
        return np.asarray((numbers * f).sum(axis=0) / np.maximum(numbers.sum(axis=0), np.finfo(float).tiny))


def vpa(catch: ArrayLike, *, m: float, terminal_f: ArrayLike, step: float = 1.0) -> Cohorts:
    """Solve Baranov's equation, C = N (F/Z)(1 - exp(-Zd)), exactly and from the oldest age back.

    `catch` is in numbers, as [period][age] with both stepping by d = `step` years, or a plain list for one cohort.
    `terminal_f` is the yearly F at a cohort's last catch: one number, one for each age, or a table like `catch`.
    Raises `InputError`.
    """
    caught, terminal = arguments.amounts("catch", catch), arguments.amounts("terminal_f", terminal_f)
    arguments.positive(m=m, step=step, terminal_f=terminal.min())
    if caught.ndim not in (1, 2):
        raise InputError("catch: must be a table of [period][age], or a list for one cohort.")
    try:
        terminal = np.broadcast_to(terminal, caught.shape)
    except ValueError:
        raise InputError(f"terminal_f: has the shape {terminal.shape}, which does not fit {caught.shape}.") from None
    if caught.ndim == 2:
        return _work_back(caught, m, terminal, step)
    diagonal = _work_back(np.diag(caught), m, np.tile(terminal, (caught.size, 1)), step)
    return Cohorts(diagonal.numbers.diagonal(), diagonal.f.diagonal(), step)


def _work_back(catch: FloatArray, m: float, terminal_f: FloatArray, step: float) -> Cohorts:
    numbers, f = np.zeros(catch.shape), np.zeros(catch.shape)
    survivors = np.zeros(catch.shape[1])
    for period in reversed(range(len(catch))):
        known = survivors > 0
        f[period] = terminal_f[period] * (catch[period] > 0)
        f[period, known] = _solve_f(catch[period, known] / survivors[known], m * step) / step
        z = f[period] + m
        from_catch = catch[period] * z / (terminal_f[period] * -np.expm1(-z * step))
        numbers[period] = np.where(known, survivors * np.exp(z * step * known), from_catch)
        survivors = np.append(numbers[period, 1:], 0.0)
    for period in range(1, len(catch)):  # After its last catch, a cohort dies of M alone.
        carried = (numbers[period - 1] * np.exp(-(f[period - 1] + m) * step))[:-1]
        numbers[period, 1:] = np.where(numbers[period, 1:] > 0, numbers[period, 1:], carried)
    return Cohorts(numbers, f, step)


def _solve_f(catch_per_survivor: FloatArray, m: float) -> FloatArray:
    """Solve C/N' = (F/Z)(exp(Z) - 1) for F, with rates per step. It is convex, so Newton's method converges."""
    f = np.log1p(catch_per_survivor * np.exp(-m / 2))
    for _ in range(100):
        z = f + m
        deaths = np.expm1(z)
        change = (f * deaths / z - catch_per_survivor) / ((m / z * deaths + f * (deaths + 1)) / z)
        f = f - change
        if (np.abs(change) <= 1e-9 * f).all():
            break
    return np.asarray(f)
