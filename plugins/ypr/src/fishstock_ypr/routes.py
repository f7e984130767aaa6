"""The ways from a stock's data to F at age, best first, and what each lacks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fishstock import LengthFrequency, Stock
from fishstock_ypr.basis import Basis
from fishstock_ypr.biology import lacks_for_growth, lacks_for_maturity
from fishstock_ypr.from_catch_at_age import from_catch_at_age
from fishstock_ypr.from_length_curve import from_length_curve
from fishstock_ypr.from_life_history import from_life_history
from fishstock_ypr.from_modes import from_modes
from fishstock_ypr.from_table import from_table
from fishstock_ypr.mortality import Mortality, m_from_life_history
from fishstock_ypr.options import Options

_BEST_FIRST = ("at_age", "catch_at_age", "length_modes", "life_history")

_DATA = {
    "at_age": "[at_age]",
    "catch_at_age": "[catch_at_age]",
    "length_modes": "[[lengths]] with dates",
    "length_curve": "[[lengths]]",
    "life_history": "methods.ypr.current_f",
}


class Start(NamedTuple):
    """One set of data on a route. `build` takes M."""

    label: str | None
    build: Callable[[float], Basis]


def mortality(stock: Stock) -> Mortality | None:
    return m_from_life_history(stock.life_history, stock.lengths[0].unit if stock.lengths else "cm")


def _has_dates(sample: LengthFrequency) -> bool:
    return sample.dated is not None and bool(sample.dated.counts.any())


def starts(route: str, stock: Stock, options: Options) -> list[Start]:
    """Return what the stock has to start the route from: nothing, one table, or each of its length samples."""
    match route:
        case "at_age" if stock.at_age:
            return [Start(None, partial(from_table, stock))]
        case "catch_at_age" if stock.catch_at_age:
            return [Start(None, partial(from_catch_at_age, stock))]
        case "length_modes":
            return [Start(one.name, partial(from_modes, stock, one)) for one in stock.lengths if _has_dates(one)]
        case "length_curve":
            return [
                Start(one.name, partial(from_length_curve, stock, one)) for one in stock.lengths if one.counts.any()
            ]
        case "life_history" if options.current_f is not None:
            return [Start(None, partial(from_life_history, stock, options))]
    return []


def routes_with_data(stock: Stock, options: Options) -> list[str]:
    wanted = _BEST_FIRST if options.route == "best" else (options.route,)
    return [route for route in wanted if starts(route, stock, options)]


def route_lacks(route: str, stock: Stock, options: Options) -> list[str]:
    """Return the values that a route needs besides its data, and the stock does not have."""
    life, lacking = stock.life_history, []
    if route == "catch_at_age":
        if not (stock.catch_at_age and stock.catch_at_age.weights is not None) and lacks_for_growth(life):
            lacking.append(f"weights at age in [catch_at_age] (or {' and '.join(lacks_for_growth(life))})")
    elif route != "at_age":
        lacking += lacks_for_growth(life)
    if route == "life_history" and options.sl50 is None and options.first_capture_age is None:
        lacking.append("methods.ypr.sl50 (or first_capture_age)")
    if mortality(stock) is None:
        lacking.append("life_history.m (or max_age, or k with linf in cm)")
    return list(dict.fromkeys([*lacking, *lacks_for_maturity(life)]))


def lacks(stock: Stock, options: Options) -> list[str]:
    """Return nothing if some route can be taken, and else all that the best one lacks."""
    if found := [route_lacks(route, stock, options) for route in routes_with_data(stock, options)]:
        return found[0] if all(found) else []
    if options.route != "best":
        return [_DATA[options.route], *route_lacks(options.route, stock, options)]
    *better, last = (_DATA[route] for route in _BEST_FIRST)
    data = f"{', '.join(better)} or {last}"
    if stock.lengths:
        data += ' (or methods.ypr.route = "length_curve", for yearly lengths)'
    return [data, *route_lacks("length_curve" if stock.lengths else "at_age", stock, options)]
