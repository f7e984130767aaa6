"""From catch at age to F at age, with the terminal F set by catch curves as Z - M."""

import numpy as np

from fishstock.model import FloatArray, MethodError
from fishstock_ypr.catch_curves import CatchCurve, catch_curve
from fishstock_ypr.cohorts import CURRENT_YEARS, Cohorts, vpa

#: The share of Z that is left to fishing in a draw whose M reaches Z.
_LEAST_F_SHARE = 0.01

#: Keeps the terminal F above 0 at ages that are hardly caught.
_LEAST_SELECTIVITY = 1e-6


def fishing_part(z: float, m: float) -> float:
    """Return Z - M, kept above 0."""
    return max(z - m, _LEAST_F_SHARE * z)


def require_fishing(curve: CatchCurve, m: float) -> None:
    """Raise `MethodError` unless the catch curve leaves room for fishing."""
    if curve.z - m <= _LEAST_F_SHARE * curve.z:
        raise MethodError(
            f"the catch curve gives a total mortality of {curve.z:.2f} a year, which leaves nothing for fishing once "
            f"M = {m:.2f} is taken off. Either fishing is too light to measure in this way, or M is too high."
        )


def by_whole_years(values: FloatArray, per_year: int) -> FloatArray:
    """Add up the last axis in groups of `per_year`, leaving out a last group that is not whole."""
    years = values.shape[-1] // per_year
    return np.asarray(values[..., : years * per_year].reshape(*values.shape[:-1], years, per_year).sum(axis=-1))


def recent_catch_curve(ages: FloatArray, catch: FloatArray, per_year: int) -> CatchCurve:
    """Return the catch curve of the last three years of catch[period][age], by whole years of age."""
    pooled = by_whole_years(catch[-CURRENT_YEARS * per_year :].sum(axis=0), per_year)
    if pooled.size < 2:
        raise MethodError("the catch curve needs several years of age, and the catch has fewer than two.")
    return catch_curve(ages[::per_year][: pooled.size], pooled)


def steady_f(catch: FloatArray, full: slice, z: float, m: float, step: float) -> FloatArray:
    """Return F at age from one catch at age, read as the life of a single cohort in a steady state.

    F is Z - M from the first of the fully selected steps `full`, whose total catch sets the numbers that reach them.
    """
    terminal = fishing_part(z, m)
    first_step = np.expm1(-z * step) / np.expm1(-z * step * (full.stop - full.start))
    young = vpa(np.append(catch[: full.start], catch[full].sum() * first_step), m=m, terminal_f=terminal, step=step)
    return np.concatenate([young.f[:-1], np.full(catch.size - full.start, terminal)])


def yearly_z(ages: FloatArray, catch: FloatArray, per_year: int, latest: float) -> FloatArray:
    """Return Z for each period, from the catch curve of the three years up to it, or else the next that has one."""
    z = np.full(len(catch), latest)
    for end in range(len(catch) - per_year, 0, -per_year):
        try:
            z[:end] = recent_catch_curve(ages, catch[:end], per_year).z
        except MethodError:
            continue
    return z


def tuned_vpa(catch: FloatArray, full: slice, z: FloatArray, m: float, per_year: int) -> Cohorts:
    """Return the VPA whose fully selected terminal F is each period's Z - M.

    Young fish in the last period are not fully selected. They take the selectivity of the three years before it, which
    is found by repeating the analysis.
    """
    step, recent = 1 / per_year, slice(-CURRENT_YEARS * per_year - 1, None)
    level = np.array([fishing_part(total, m) for total in z])[:, None]
    f = steady_f(catch[-CURRENT_YEARS * per_year :].sum(axis=0), full, z[-1], m, step)
    selectivity = _selectivity(f, full, per_year)
    for _ in range(50 if len(catch) > per_year else 0):
        trial = vpa(catch[recent], m=m, terminal_f=level[recent] * selectivity, step=step)
        before, f = selectivity, Cohorts(trial.numbers[:-1], trial.f[:-1], step).current_f()
        selectivity = _selectivity(f, full, per_year)
        if np.abs(selectivity - before).max() < 1e-5:
            break
    return vpa(catch, m=m, terminal_f=level * selectivity, step=step)


def _selectivity(f: FloatArray, full: slice, per_year: int) -> FloatArray:
    """Return F over its fully selected mean. From the first such age on, it varies with the season alone."""
    seasons = f[full].reshape(-1, per_year).mean(axis=0)
    if not seasons.any():
        return np.ones(f.size)
    smoothed = np.concatenate([f[: full.start], np.resize(seasons, f.size - full.start)])
    return np.asarray(np.maximum(smoothed / seasons.mean(), _LEAST_SELECTIVITY))
