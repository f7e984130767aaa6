"""Which of a stock's data the methods use, and whether there are enough."""

from fishstock import AbundanceIndex, Stock
from fishstock.dynamics import abundance
from fishstock_cmsypp.options import BsmOptions

FEWEST_CATCH_YEARS = 5
FEWEST_INDEX_YEARS = 3


def enough_catch(stock: Stock, _: object) -> bool:
    """A stock with no catch at all passes, as the need "catch" already reports it."""
    return stock.catch is None or stock.catch.years.size >= FEWEST_CATCH_YEARS


def chosen_index(stock: Stock, name: str | None) -> AbundanceIndex | None:
    """Return the index called `name`, or else the first of the longest, ready for fitting."""
    ready = (abundance(index, stock.catch) for index in stock.indices if name in (None, index.name))
    return max(filter(None, ready), key=lambda index: index.years.size, default=None)


def index_lacks(stock: Stock, options: BsmOptions) -> list[str]:
    """Say what BSM lacks, beyond what the need "index" reports."""
    names = [index.name for index in stock.indices]
    if names and options.index not in (None, *names):
        return [f"an index called '{options.index}' (set methods.bsm.index to one of: {', '.join(names)})"]
    if chosen_index(stock, None) is None:
        return []
    index = chosen_index(stock, options.index)
    years = index.years.size if index else 0
    if years < FEWEST_INDEX_YEARS:
        name = index.name if index else options.index
        return [
            f"an index with at least {FEWEST_INDEX_YEARS} years above 0 within the catch years ('{name}' has {years})"
        ]
    return []
