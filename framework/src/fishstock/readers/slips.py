"""Likely slips in data that are valid as they stand."""

from fishstock.model import Stock


def likely_slips(stock: Stock) -> list[str]:
    """Return a warning for each thing in `stock` that looks like a slip."""
    if stock.catch is None or stock.catch.values.size < 4:
        return []
    years, values = stock.catch.years, stock.catch.values
    if values[-1] < 0.3 * values[-4:-1].min():
        return [f"The catch of {years[-1]} is far below the years before. Check that the year is complete."]
    return []
