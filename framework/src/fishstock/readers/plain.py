"""Read a stock file whose tables are plain CSV."""

import csv
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from fishstock import model
from fishstock.files import StrPath
from fishstock.model.stock_file import StockFile
from fishstock.registry import registry


def _columns(path: Path, where: Any) -> dict[str, Any]:
    header, *rows = csv.reader(path.read_text(encoding="latin-1").splitlines())
    for key, value in where.items():
        rows = [row for row in rows if row[header.index(key)] == value]
    found = {}
    for position, name in enumerate(header):
        try:
            found[name] = np.array([np.nan if row[position] in ("", "NA") else float(row[position]) for row in rows])
        except ValueError:
            continue
    return found


def load(path: StrPath) -> model.Stock:
    """Read a stock file and its tables. Raises `InputError`."""
    try:
        return _load(Path(path))
    except (OSError, KeyError, tomllib.TOMLDecodeError) as error:
        raise model.InputError(f"{path}: {error}") from None


def _load(path: Path) -> model.Stock:
    spec = StockFile.from_dict(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    parts: dict[str, Any] = {"indices": [], "lengths": []}
    first, last = (spec.catch and spec.catch.years) or (0, 9999)

    def table(keys: Any, file: str | None = None) -> dict[str, Any]:
        return _columns(path.parent / (file or keys.file), keys.where)

    def split(keys: Any, file: str | None = None) -> tuple[Any, dict[str, Any]]:
        columns = table(keys, file)
        years = columns.pop(keys.year_column or next(iter(columns)))
        keep = (years >= first) & (years <= last)
        return years[keep], {name: one[keep] for name, one in columns.items() if keys.column in (None, name)}

    if spec.catch:
        years, columns = split(spec.catch)
        parts["catch"] = model.CatchSeries(years, sum(columns.values()), unit=spec.catch.unit or "t")
    for keys in spec.index:
        years, columns = split(keys)
        errors = list(split(keys, keys.se_file)[1].values()) if keys.se_file else None
        for position, (name, values) in enumerate(columns.items()):
            if (has := ~np.isnan(values)).any():
                se = errors[position][has] if errors else None
                index = model.AbundanceIndex(
                    years[has], values[has], name=keys.name or name, se=se, kind=keys.kind, creep=keys.creep
                )
                parts["indices"].append(index)
    for sample in spec.lengths:
        columns = table(sample)
        mids = columns.pop(next(iter(columns)))
        parts["lengths"].append(
            model.LengthFrequency(
                name=sample.name or Path(sample.file).stem,
                mids=mids,
                years=[int(y) for y in columns],
                counts=list(columns.values()),
            )
        )
    if spec.at_age:
        columns = table(spec.at_age)
        parts["at_age"] = model.FishingPattern(
            ages=columns["age"],
            weights=columns["weight"],
            f=columns["f"],
            year=spec.at_age.year,
            from_lengths=spec.at_age.from_lengths,
        )
    if spec.recruitment:
        columns = table(spec.recruitment)
        parts["recruitment"] = model.Recruitment(ssb=columns["ssb"], recruits=columns["recruits"])
    same = ("species", "notes", "life_history", "priors", "methods", "evidence", "verdict")
    stock = model.Stock(
        name=spec.name or path.stem, scenarios=spec.scenario, **parts, **{key: getattr(spec, key) for key in same}
    )
    registry().check_options(stock)
    return stock
