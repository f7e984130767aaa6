"""Trials on real stocks whose status is known, read from a folder."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import evolve

from fishstock.analyses.track.trial import KnownStock, Trial
from fishstock.dynamics import FMSY_OVER_M, r_prior
from fishstock.model import InputError, Stock
from fishstock.model.errors import Faults

CATCH_ALONE = "catch alone"
WITH_M = "catch and M"
WITH_INDEX = "catch and index"

_INDEX_COLUMNS = ("index", "simulated_index")

_Row = Mapping[str, str]


def known_trials(folder: Path) -> list[Trial]:
    """Read `stocks.csv`, whose rows give each stock's true b_bmsy and f_fmsy in its last year.

    With a column `file`, each row names a stock file, which is assessed as it stands. Otherwise each gives a
    resilience, and `series.csv` has the columns stock, year, catch and, optionally, index.
    """
    path = folder / "stocks.csv"
    rows = _table(path, ["stock", "b_bmsy"])
    if "file" in rows[0]:
        return [Trial("own stock files", "Each stock file is assessed as it stands.", _each(path, rows, None))]
    series: dict[str, list[_Row]] = {}
    for row in _table(folder / "series.csv", ["stock", "year", "catch"]):
        series.setdefault(row["stock"], []).append(row)
    simulated = any("simulated_index" in own[0] for own in series.values())
    return list(_trials(_each(path, rows, series), simulated=simulated))


def _trials(stocks: Sequence[KnownStock], *, simulated: bool) -> Iterator[Trial]:
    alone = [known._replace(stock=evolve(known.stock, indices=())) for known in stocks]
    yield Trial(CATCH_ALONE, "Catch and resilience, with default priors.", alone)
    yield Trial(
        WITH_M,
        "The same, with a natural mortality for the methods that need one. It is not measured: it is the geometric "
        f"mean of the resilience class's range of r, over {2 * FMSY_OVER_M:g}.",
        [known._replace(stock=_with_mortality(known.stock)) for known in alone],
    )
    if indexed := [known for known in stocks if known.stock.indices]:
        index = "a simulated index" if simulated else "an index"
        yield Trial(WITH_INDEX, f"Catch, resilience and {index}, with default priors.", indexed)


def _with_mortality(stock: Stock) -> Stock:
    prior = r_prior(stock)
    return evolve(
        stock, life_history=evolve(stock.life_history, m=math.sqrt(prior.low * prior.high) / (2 * FMSY_OVER_M))
    )


def _each(path: Path, rows: Sequence[_Row], series: Mapping[str, Sequence[_Row]] | None) -> list[KnownStock]:
    from fishstock.readers import load

    faults, found = Faults(), dict[str, KnownStock]()
    for row in rows:
        name = row["stock"]
        with faults.at(f"{path}, stock '{name}'"):
            if name in found:
                raise InputError("it comes twice. Give each stock one row.")
            stock = evolve(load(path.parent / row["file"]), name=name) if series is None else _stock(row, series)
            found[name] = KnownStock(stock, _number(row, "b_bmsy"), _number(row, "f_fmsy"))
    faults.raise_any()
    return list(found.values())


def _stock(row: _Row, series: Mapping[str, Sequence[_Row]]) -> Stock:
    if row["stock"] not in series:
        raise InputError("series.csv has no rows for it. Add them, or remove the stock.")
    own = sorted(series[row["stock"]], key=lambda one: _number(one, "year") or 0)
    years, catches = ([_number(one, column) for one in own] for column in ("year", "catch"))
    column = next((name for name in _INDEX_COLUMNS if name in own[0]), "")
    index = {year: value for year, one in zip(years, own, strict=True) if (value := _number(one, column))}
    return Stock.from_dict(
        {
            "name": row["stock"],
            "species": row.get("species") or None,
            "catch": {"years": years, "values": catches},
            "indices": [{"years": list(index), "values": list(index.values())}] if index else [],
            "life_history": {"resilience": row.get("resilience", "").lower()},
        }
    )


def _number(row: _Row, column: str) -> float | None:
    text = row.get(column, "")
    if text in ("", "NA"):
        return None
    try:
        if 0 <= (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f"{column} is {text!r}. Give a number that is 0 or more, with a decimal point.")


def _table(path: Path, needed: Sequence[str]) -> list[_Row]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *body = [[cell.strip() for cell in row] for row in csv.reader(file) if any(row)] or [[]]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). See `fishstock track-record --help`.") from None
    except (UnicodeError, csv.Error):
        raise InputError(f"{path}: is not UTF-8 text with commas. Save it as CSV UTF-8.") from None
    columns = [name.lower() for name in header]
    if (missing := [name for name in needed if name not in columns]) or not body:
        raise InputError(f"{path}: needs rows under the columns {', '.join(missing or needed)}, separated by commas.")
    if odd := [row for row in body if len(row) != len(columns)]:
        raise InputError(
            f"{path}: the row that begins {odd[0][0]!r} has {len(odd[0])} cells, and needs {len(columns)}."
        )
    return [dict(zip(columns, row, strict=True)) for row in body]
