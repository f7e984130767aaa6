"""The default priors of Froese et al. (2017), on series drawn so that the rule can be worked by hand."""

import numpy as np
import pytest

from fishstock import CatchSeries, LifeHistory, MethodError, Priors, Stock
from fishstock.dynamics import catch_rule_priors


def line(*corners):
    """Return a catch for every year, straight between the (position, catch) corners."""
    positions, catches = zip(*corners, strict=True)
    return np.interp(np.arange(positions[-1] + 1), positions, catches)


def rules(values, first_year=1970, **priors):
    catch = CatchSeries(first_year + np.arange(len(values)), values)
    stock = Stock(name="s", catch=catch, life_history=LifeHistory(resilience="medium"), priors=Priors(**priors))
    return catch_rule_priors(stock, smooth=lambda raw: raw)


def limits(prior):
    return prior.low, prior.high


@pytest.mark.parametrize(("first_year", "expected"), [(1959, (0.5, 0.9)), (1960, (0.2, 0.6))])
def test_the_start_depends_on_the_first_year(first_year, expected):
    start = rules([5] * 10, first_year)["depletion_start"]
    assert (limits(start), start.year, start.default) == (expected, first_year, True)


@pytest.mark.parametrize(
    ("corners", "first_year", "position", "expected"),
    [
        ([(0, 70), (39, 100)], 1950, 19, (0.5, 0.9)),  # Flat: as at the start.
        ([(0, 50), (10, 100), (30, 10), (40, 30)], 1970, 29, (0.01, 0.4)),  # The low follows the peak.
        ([(0, 60), (5, 100), (12, 40), (40, 70)], 1950, 11, (0.2, 0.6)),  # The same, but early and mild.
        ([(0, 1), (35, 100), (40, 90)], 1970, 34, (0.2, 0.6)),  # A slow rise.
        ([(0, 20), (25, 10), (35, 100), (40, 90)], 1970, 34, (0.5, 0.9)),  # A steep rise.
        ([(0, 1), (35, 100), (80, 70)], 1940, 34, (0.5, 0.9)),  # A slow rise, in the first half of an old series.
    ],
)
def test_the_middle_rules(corners, first_year, position, expected):
    middle = rules(line(*corners), first_year)["depletion_mid"]
    assert (limits(middle), middle.year) == (expected, first_year + position)


@pytest.mark.parametrize(
    ("last", "expected"),
    [(81, (0.4, 0.8)), (50, (0.2, 0.6)), (40, (0.01, 0.4)), (20, (0.01, 0.3)), (10, (0.01, 0.2)), (0, (0.01, 0.1))],
)
def test_the_end_follows_the_last_catch(last, expected):
    assert limits(rules(line((0, 10), (10, 100), (20, last)))["depletion_end"]) == expected


def test_k_follows_the_largest_catch_and_the_end_range():
    values = line((0, 10), (10, 100), (20, 60))
    assert limits(rules(values)["k"]) == pytest.approx((100 / 0.8, 400 / 0.2))
    assert limits(rules(values, depletion_end=(0.5, 0.9))["k"]) == pytest.approx((200 / 0.8, 1200 / 0.2))


def test_the_users_ranges_are_kept_and_marked():
    given = {"r": (0.3, 0.4), "k": (1, 2), "depletion_start": (0.7, 1), "depletion_mid": (0.1, 0.2)}
    found = rules([5] * 10, mid_year=1972, **given)
    assert {name: limits(prior) for name, prior in found.items() if not prior.default} == given
    assert found["depletion_mid"].year == 1972
    assert "depletion_mid" not in rules([5] * 10, depletion_mid="none")


def test_a_middle_year_alone_gets_the_range_of_its_side_of_the_peak():
    values = line((0, 50), (10, 100), (30, 10), (40, 30))
    before, after = (rules(values, mid_year=year)["depletion_mid"] for year in (1975, 1995))
    assert (limits(before), before.year, limits(after), after.year) == ((0.2, 0.6), 1975, (0.01, 0.4), 1995)


def test_ties_fall_the_same_way_in_any_unit():
    values = np.array([1, 1, 1, 1, 7, 7, 7, 7, 7, 7, 7, 2, 2, 2, 2, 2, 2, 2, 2, 2.0])
    middles = set()
    for unit in (1, 0.1, 1 / 3, 2204.62):
        stock = Stock(name="s", catch=CatchSeries(np.arange(1980, 2000), values * unit), priors=Priors(r=(0.2, 0.8)))
        middles.add(catch_rule_priors(stock)["depletion_mid"])
    assert len(middles) == 1


@pytest.mark.parametrize("values", [[1, 2, 3], [9, 0, 0, 0], [9, 0, 0, 0, 0, 0, 0, 0, 0], [1, 5, 5, 5, 5, 5, 5, 5]])
def test_short_and_empty_stretches_give_a_year_within_the_series(values):
    assert 1970 < rules(values)["depletion_mid"].year < 1970 + len(values) - 1


@pytest.mark.parametrize("values", [[1, 2], [0, 0, 0, 0]])
def test_too_little_catch_is_refused(values):
    with pytest.raises(MethodError, match="at least 3 years"):
        rules(values)
