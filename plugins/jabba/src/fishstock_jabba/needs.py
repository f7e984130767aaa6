"""What a stock must have for JABBA to run."""

from collections.abc import Sequence
from difflib import get_close_matches

from fishstock import Need, Stock
from fishstock_jabba.indices import FEWEST_YEARS, usable_indices, years_by_q
from fishstock_jabba.options import Options, groups_of


def _has_r(stock: Stock, options: Options) -> bool | Sequence[str]:
    return options.r is not None or Need.named("r").met(stock, options)


def _has_index_or_depletion(stock: Stock, options: Options) -> bool:
    return bool(stock.indices or options.depletion_end or stock.priors.depletion_end)


def _lacks_index_years(stock: Stock, options: Options) -> list[str]:
    if not stock.indices or stock.catch is None:
        return []
    most = max(years_by_q(usable_indices(stock), options).values(), default=0)
    if most >= FEWEST_YEARS:
        return []
    found = f"the longest has {most}" if most else "none has any"
    return [f"an index with at least {FEWEST_YEARS} years of values above 0 within the catch years ({found})"]


def _lacks_shared_indices(stock: Stock, options: Options) -> list[str]:
    known = [index.name for index in stock.indices]
    return [
        f"an index called '{name}', which methods.jabba.{key} names ({_hint(name, known)})"
        for key, sharing in [("share_q", options.share_q), ("share_variance", options.share_variance)]
        for group in groups_of(sharing)
        for name in group
        if name not in known
    ]


def _hint(name: str, known: list[str]) -> str:
    by_folded = {other.casefold(): other for other in known}
    if close := get_close_matches(name.casefold(), by_folded, n=1):
        return f"did you mean '{by_folded[close[0]]}'?"
    return f"the stock has {', '.join(map(repr, known)) or 'no index'}"


NEEDS: list[str | Need] = [
    "catch",
    Need("life_history.resilience or priors.r (or methods.jabba.r)", _has_r),
    Need("[[index]], or with no index priors.depletion_end (or methods.jabba.depletion_end)", _has_index_or_depletion),
    Need(f"at least {FEWEST_YEARS} years in one index, if there is any", _lacks_index_years),
    Need("the indices that share_q and share_variance name, if they are set", _lacks_shared_indices),
]
