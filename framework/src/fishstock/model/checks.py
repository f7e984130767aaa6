"""Validators for the model's fields, and the limits on their sizes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from fishstock.model.errors import Fault, InputError
from fishstock.model.values import FloatArray, IntArray

MAX_YEARS = 1_000
MAX_INDICES = 200
MAX_LENGTH_CLASSES = 5_000
MAX_DRAWS = 10_000_000

Validator = Callable[[Any, Any, Any], None]


def rule(holds: Callable[[Any], Any], wanted: str) -> Validator:
    """Return a validator that says "must be `wanted`". It judges a number, or the `value` of an estimate."""

    def validate(_: Any, __: Any, value: Any) -> None:
        value = getattr(value, "value", value)
        if not holds(value):
            raise InputError(f"must be {wanted}, but is {value!r}.")

    return validate


positive = rule(lambda value: value > 0, "above 0")
not_negative = rule(lambda value: value >= 0, "0 or more")
probability = rule(lambda value: 0 <= value <= 1, "from 0 to 1")
fraction = rule(lambda value: -0.5 <= value <= 0.5, "a fraction from -0.5 to 0.5 (2% a year is 0.02)")
not_blank = rule(str.strip, "some text")


def rising_range(_: Any, __: Any, value: Any) -> None:
    """Check a (low, high) pair. A word in its place, such as "none", passes."""
    if isinstance(value, str):
        return
    low, high = value
    if low > high:
        raise InputError(f"the range [{low:g}, {high:g}] is reversed. Write [{high:g}, {low:g}].")
    if low == high:
        raise InputError(f"the range [{low:g}, {high:g}] has no width. Give a low and a higher value.")
    if low <= 0:
        raise InputError(f"the range [{low:g}, {high:g}] must begin above 0. Use a small value such as 0.01.")


def depletion_range(instance: Any, field: Any, value: Any) -> None:
    if not isinstance(value, str) and max(value) > 1:
        low, high = sorted(value)
        fix = f"If these are percentages, write [{low / 100:g}, {high / 100:g}]." if high > 2 else "End it at 1."
        raise InputError(f"depletion is B/k, from 0 to 1, but the range is [{value[0]:g}, {value[1]:g}]. {fix}")
    rising_range(instance, field, value)


def axis(limit: int, noun: str) -> Validator:
    """Return a validator for the years, ages or lengths along a table: at least one, rising, none twice."""

    def validate(_: Any, __: Any, values: FloatArray) -> None:
        if values.ndim != 1 or not values.size or not np.isfinite(values).all():
            raise InputError(f"must be a list of {noun}, with at least one and none missing.")
        if values.size > limit:
            raise InputError(f"has {values.size:,} {noun}, and the limit is {limit:,}.")
        if (back := np.flatnonzero(np.diff(values) <= 0)).size:
            before, after = values[back[0]], values[back[0] + 1]
            if before == after:
                raise InputError(f"{after:g} comes twice. Keep one, or add them up.")
            raise InputError(f"{after:g} comes after {before:g}. Put the {noun} in rising order.")

    return validate


year_axis = axis(MAX_YEARS, "years")


def even_steps(_: Any, __: Any, values: FloatArray) -> None:
    steps = np.diff(values)
    if values[0] < 0:
        raise InputError(f"must be 0 or more, but begins at {values[0]:g}.")
    if steps.size and (odd := np.flatnonzero(np.abs(steps - steps[0]) > 0.02 * steps[0])).size:
        before, after = values[odd[0]], values[odd[0] + 1]
        raise InputError(
            f"must be evenly spaced, but steps by {steps[0]:g} at first and then from {before:g} to {after:g}. "
            "Add the missing rows."
        )


def no_gaps(_: Any, __: Any, years: IntArray) -> None:
    if (gaps := np.flatnonzero(np.diff(years) > 1)).size:
        raise InputError(f"{years[gaps[0]] + 1} is missing. Give a value for every year.")


def amounts(place: str, values: FloatArray | None, *axes: FloatArray | IntArray) -> Iterator[Fault]:
    """Yield the faults of amounts laid out along `axes`: the wrong shape, a missing value or a negative one."""
    if values is None:
        return
    shape = tuple(len(along) for along in axes)
    if values.shape != shape:
        yield Fault(place, f"has the shape {values.shape}, but needs {shape}: one value for each year, age or class.")
    elif (bad := np.argwhere(~np.isfinite(values) | (values < 0))).size:
        where = ", ".join(f"{along[position]:g}" for along, position in zip(axes, bad[0], strict=True))
        yield Fault(place, f"is {values[tuple(bad[0])]:g} at {where}. Give a number that is 0 or more.")


def same_shape(shape: tuple[int, ...], **arrays: FloatArray | None) -> Iterator[Fault]:
    """Yield a fault for each array that has another shape or an infinite value."""
    for place, array in arrays.items():
        if array is not None and array.shape != shape:
            yield Fault(place, f"has the shape {array.shape}, but needs {shape}.")
        elif array is not None and np.isinf(array).any():
            yield Fault(place, "has an infinite value. Use NaN where there is none.")


def distinct_names(_: Any, __: Any, items: Iterable[Any]) -> None:
    names = [item.name for item in items]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"the name '{twice[0]}' is used twice. Give each its own `name`.")
