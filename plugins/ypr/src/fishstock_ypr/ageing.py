"""Dated length samples turned into catch at age."""

from collections.abc import Sequence
from typing import final

import numpy as np
from attrs import frozen

from fishstock.dynamics import age_at_length
from fishstock.model import FloatArray, InputError, LengthFit, LengthFrequency, LifeHistory, MethodError
from fishstock_ypr import arguments
from fishstock_ypr.age_key import AgeKey, fit_key
from fishstock_ypr.biology import Growth, growth, lifespan
from fishstock_ypr.modes import SEPARABLE, Modes, bhattacharya
from fishstock_ypr.quarters import PER_YEAR, Quarters, by_quarter

#: The weight, in fish, that a steady age structure has in each quarter's split. It steadies small samples.
_STEADY_FISH = 20.0

#: The least agreement between the modes' birth dates: the length of their mean on the circle of the year.
_LEAST_AGREEMENT = 0.5

#: The shares of fish, beyond sampling error, that the split may put in the wrong length class.
_POOR_FIT, _NO_FIT = 0.05, 0.15

_OTHER_WAY = 'With route = "length_curve" under [methods.ypr], a length-converted catch curve needs no modes.'


@final
@frozen(eq=False)
class AgeSplit:
    """The `catch[quarter][age]` in numbers, for the sampled quarters that begin at the decimal years `starts`.

    `ages` are those at the start of a quarter, so a year class fills every fourth. If `raised`, the numbers are the
    catch over the mean weight: thousands, for tonnes and kg. If not, they are relative, as under an even F all year.
    `birth` is the time of year at age 0, and `fits` show the last four samples.
    """

    starts: FloatArray
    ages: FloatArray
    catch: FloatArray
    raised: bool
    birth: float
    fits: Sequence[LengthFit]
    warnings: Sequence[str]


def split_into_ages(sample: LengthFrequency, life_history: LifeHistory, *, m: float) -> AgeSplit:
    """Split dated lengths into ages, quarter by quarter.

    Bhattacharya's method finds the modes of each season, and the growth curve dates their birth. Maximum likelihood
    then fits a component to every year class, with its mean on the growth curve. Raises `MethodError` if there are no
    separable modes or they do not follow that curve, and `InputError`.
    """
    if sample.dated is None:
        raise InputError(f"lengths '{sample.name}': has no dates. Give each sample's date in place of its year.")
    arguments.positive(m=m)
    curve, quarters = growth(life_history), by_quarter(sample, sample.dated, life_history)
    birth, spread = _date_modes(quarters, curve)
    key = fit_key(quarters, curve, m, lifespan(life_history, m), birth, spread)
    steady = key.steady_catch(quarters.times, quarters.recent)
    numbers, fitted = _allocate(quarters.counts, steady, slice(key.first_blurred(SEPARABLE), None))
    warnings = [*_check_fit(quarters, fitted), *_overlap(key, quarters, numbers)]
    raising = steady.sum(axis=(1, 2)) / numbers.sum(axis=1) if quarters.raising is None else quarters.raising
    ages, catch = _on_quarterly_ages(key, quarters, numbers * raising[:, None])
    fits = [
        LengthFit(
            name=f"{sample.name}, quarter {quarters.seasons[row] + 1}",
            year=int(quarters.numbers[row] // PER_YEAR),
            mids=quarters.mids,
            observed=quarters.counts[row],
            fitted=fitted[row],
        )
        for row in range(len(fitted))[-PER_YEAR:]
    ]
    return AgeSplit(quarters.numbers / PER_YEAR, ages, catch, quarters.raising is not None, key.birth, fits, warnings)


def _clear_modes(mids: FloatArray, counts: FloatArray) -> Modes | None:
    """Return the modes that stand apart from both neighbours. The last holds all the old fish, and is never one."""
    try:
        modes = bhattacharya(mids, counts)
    except MethodError:
        return None
    apart = np.concatenate([[True], modes.separations >= SEPARABLE, [False]])
    clear = apart[:-1] & apart[1:]
    return Modes(modes.means[clear], modes.sds[clear], modes.numbers[clear], modes.fitted) if clear.any() else None


def _date_modes(quarters: Quarters, curve: Growth) -> tuple[float, float]:
    """Return the time of year at which the clear modes were born, and their sd at half of linf as a share of linf."""
    times, counts = quarters.pooled(quarters.recent)
    if counts[:, quarters.mids > curve.linf].sum() > counts.sum() / 2:
        raise MethodError("most fish are longer than linf. Check linf, and that it is in the unit of the lengths.")
    found = [
        (time, modes) for time, row in zip(times, counts, strict=True) if (modes := _clear_modes(quarters.mids, row))
    ]
    rows = [
        (time, mean, sd, number)
        for time, modes in found
        for mean, sd, number in zip(modes.means, modes.sds, modes.numbers, strict=True)
        if 0 < mean < curve.linf
    ]
    if 2 * len(found) < times.size or not rows:
        raise MethodError(
            f"the lengths have no separable modes in {times.size - len(found)} of the {times.size} seasons sampled "
            f"in their last three years ({counts.sum():,.0f} fish), so they cannot be split into ages. {_OTHER_WAY}"
        )
    dates, means, sds, numbers = np.array(rows).T
    weights = np.sqrt(numbers) * (curve.linf - means) / sds  # The precision of each mode's age.
    direction = np.average(np.exp(2j * np.pi * (dates - age_at_length(means, *curve))), weights=weights)
    if abs(direction) < _LEAST_AGREEMENT:
        raise MethodError(
            "the modes in the lengths do not move along the growth curve as one year class a year would, so they are "
            f"not separable into ages. Check linf, k and the dates. {_OTHER_WAY}"
        )
    return float(np.angle(direction) / (2 * np.pi) % 1), float(np.average(sds / means, weights=weights) / 2)


def _allocate(counts: FloatArray, steady: FloatArray, old: slice) -> tuple[FloatArray, FloatArray]:
    """Return the fish of each year class in each quarter, and the fitted counts, by expectation-maximisation.

    The `old` year classes overlap so much that shares of their own would be mostly noise. They are fitted as one group,
    within which they keep their steady proportions.
    """
    shapes = steady / steady.sum(axis=2, keepdims=True)
    prior = steady.sum(axis=2) / steady.sum(axis=(1, 2))[:, None]
    among_old = prior[:, old] / prior[:, old].sum(axis=1, keepdims=True)
    shares, fish = prior, counts.sum(axis=1, keepdims=True)
    for _ in range(300):
        expected = np.einsum("qa,qal->ql", shares, shapes)
        numbers = shares * np.einsum("qal,ql->qa", shapes, counts / (expected + 1e-6 / counts.shape[1]))
        before, shares = shares, numbers + _STEADY_FISH * prior
        shares[:, old] = shares[:, old].sum(axis=1, keepdims=True) * among_old
        shares /= shares.sum(axis=1, keepdims=True)
        if np.abs(shares - before).max() < 1e-6:
            break
    numbers += 1e-9 * fish * prior
    return numbers * fish / numbers.sum(axis=1, keepdims=True), expected * fish


def _check_fit(quarters: Quarters, fitted: FloatArray) -> list[str]:
    observed, expected = quarters.counts[quarters.recent], fitted[quarters.recent]
    by_chance = np.minimum(np.sqrt(2 * expected / np.pi), 2 * expected).sum()  # The mean error of Poisson counts.
    misplaced = (np.abs(observed - expected).sum() - by_chance) / (2 * observed.sum())
    finding = f"year classes on the growth curve leave {misplaced:.0%} of the fish in the wrong length class"
    if misplaced > _NO_FIT:
        raise MethodError(f"{finding}, so the modes are not separable into ages. Check linf and k. {_OTHER_WAY}")
    return [f"The split fits poorly: {finding}. Check linf and k."] if misplaced > _POOR_FIT else []


def _overlap(key: AgeKey, quarters: Quarters, numbers: FloatArray) -> list[str]:
    first = key.first_blurred(SEPARABLE)
    if first == key.year_classes - 1:
        return []
    share = numbers[quarters.recent, first:].sum() / numbers[quarters.recent].sum()
    return [
        f"From age {first} on, the mean lengths of neighbouring ages are under {SEPARABLE:g} sd apart. The ages of "
        f"these fish, {share:.0%} of the sample, rest on the growth curve, and so does the total mortality."
    ]


def _on_quarterly_ages(key: AgeKey, quarters: Quarters, numbers: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Place each year class at the age that it had when the quarter began. One not yet born then is left out."""
    youngest = -key.birth % (1 / PER_YEAR)
    ages = youngest + np.arange(key.year_classes * PER_YEAR) / PER_YEAR
    at_start = key.ages(quarters.times) - (quarters.times - quarters.numbers / PER_YEAR)[:, None]
    columns = np.rint((at_start - youngest) * PER_YEAR).astype(int)
    rows, classes = np.nonzero((columns >= 0) & (columns < ages.size))
    catch = np.zeros((len(numbers), ages.size))
    catch[rows, columns[rows, classes]] = numbers[rows, classes]
    return ages, catch
