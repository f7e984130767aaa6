"""One row of a CMSY ID file, as the sections of a stock file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishstock.model import FloatArray, InputError, LifeHistory, Priors
from fishstock.model.stock_file import IndexKeys
from fishstock.readers.spelling.cell import Cell, as_text, is_missing
from fishstock.readers.spelling.numbers import small_number
from fishstock.readers.spelling.words import word_set

_RANGES = {"r": "r", "depletion_start": "stb", "depletion_mid": "intb", "depletion_end": "endb"}
_SMALLEST_DEPLETION = 0.01
#: Columns that describe a stock and do not affect its assessment.
_DESCRIPTIONS = word_set(
    "stock continent region subregion group name englishname speccode source minofyear maxofyear comment comments"
)


class Settings:
    """Takes the settings out of a row one by one. What is left over or cannot be used goes into `not_carried`."""

    def __init__(self, cells: Mapping[str, tuple[str, Cell]]) -> None:
        self._cells = {key: found for key, found in cells.items() if key and not is_missing(found[1])}
        self.not_carried: list[str] = []

    def sections(self, table: str, rows: FloatArray) -> dict[str, Any]:
        """Return the stock file's keys for a stock whose `rows` of year, catch and index are in the file `table`."""
        first, last = self._years(rows)
        species = self._text("scientificname")
        found = {
            **({"species": species} if species else {}),
            "catch": {"file": table, "column": "catch", "decimal": ".", "years": [first, last]},
            "index": self._index(table, rows[(rows[:, 0] >= first) & (rows[:, 0] <= last), 2]),
            "life_history": self._resilience(),
            "priors": self._priors(first, last),
        }
        if self._text("forcecmsy").lower() in ("t", "true", "1"):
            self._leave("force.cmsy", "the verdict weighs every method; [verdict] weights can set one line aside")
        for key, (heading, _) in self._cells.items():
            if key not in _DESCRIPTIONS:
                self._leave(heading, "there is no such setting here")
        return found

    def _leave(self, setting: str, why: str) -> None:
        self.not_carried.append(f"{setting}: {why}.")

    def _text(self, key: str) -> str:
        return as_text(self._cells.pop(key, ("", ""))[1])

    def _number(self, key: str) -> float | None:
        if key not in self._cells:
            return None
        heading, cell = self._cells.pop(key)
        if np.isnan(value := small_number(cell)):
            self._leave(heading, f"'{as_text(cell)}' is not a number")
            return None
        return value

    def _years(self, rows: FloatArray) -> tuple[int, int]:
        caught = rows[~np.isnan(rows[:, :2]).any(axis=1), 0]
        low, high = (int(caught.min()), int(caught.max())) if caught.size else (1, 1)
        first, last = int(self._number("startyear") or low), int(self._number("endyear") or high)
        if (first < low or last > high) and max(first, low) <= min(last, high):
            self._leave("StartYear and EndYear", f"{first}-{last} was narrowed to the years that have a catch")
            return max(first, low), min(last, high)
        return first, last

    def _index(self, table: str, values: FloatArray) -> list[dict[str, Any]]:
        kind, creep = self._text("btype").lower(), self._number("ecreep")
        has_values = bool((values > 0).any())
        if kind in ("cpue", "biomass") and has_values:
            keys = {"file": table, "column": "index", "decimal": ".", "name": kind, "kind": kind}
            if creep and kind == "biomass":
                self._leave("e.creep", "creep is a rise in fishing power, and this index is a biomass")
            elif creep and self._is_valid("e.creep", IndexKeys, file=table, creep=round(creep / 100, 10)):
                return [{**keys, "creep": round(creep / 100, 10)}]
            return [keys]
        if kind in ("cpue", "biomass"):
            self._leave("btype", "bt has no value above 0 in the years assessed")
        elif kind not in ("", "none"):
            self._leave("btype", f"'{kind}' is neither CPUE nor biomass, so bt is not used")
        elif has_values:
            self._leave("bt", "btype is None, so it is in the table but is not used")
        if creep:
            self._leave("e.creep", "there is no index")
        return []

    def _resilience(self) -> dict[str, str]:
        word = " ".join(self._text("resilience").lower().replace("_", " ").split())
        return {"resilience": word} if word and self._is_valid("Resilience", LifeHistory, resilience=word) else {}

    def _priors(self, first: int, last: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        year = self._number("intyr")
        if year is not None and not (year.is_integer() and first <= year <= last):
            self._leave("int.yr", f"{year:g} is not one of the years assessed")
            year = None
        for key, prefix in _RANGES.items():
            if key == "depletion_mid" and year is not None:
                found["mid_year"] = int(year)
            if (pair := self._range(prefix)) is None:
                continue
            setting = f"{prefix}.low and {prefix}.hi"
            if key == "depletion_mid" and year is None:
                self._leave(setting, "there is no int.yr for them")
            elif self._is_valid(setting, Priors, **{key: pair, "mid_year": first}):
                found[key] = pair
        if "mid_year" in found and "depletion_mid" not in found:
            del found["mid_year"]
            self._leave("int.yr", "it has no range, so the default rule chooses the year too")
        return found

    def _range(self, prefix: str) -> list[float] | None:
        low, high = self._number(f"{prefix}low"), self._number(f"{prefix}hi")
        if low is None or high is None:
            if low is not None or high is not None:
                self._leave(f"{prefix}.{'low' if high is None else 'hi'}", "a range needs both its ends")
            return None
        if prefix != "r" and low == 0 < high:
            low = min(_SMALLEST_DEPLETION, high / 2)
            self._leave(f"{prefix}.low", f"a depletion cannot be 0, so it became {low:g}")
        if prefix != "r" and low < 1 < high <= 2:
            self._leave(f"{prefix}.hi", f"a depletion cannot be {high:g}, so it became 1")
            high = 1.0
        return [low, high]

    def _is_valid(self, setting: str, kind: type[Any], **keys: Any) -> bool:
        try:
            kind.from_dict(keys)
        except InputError as error:
            self._leave(setting, error.faults[0].partition(": ")[2].rstrip("."))
            return False
        return True
