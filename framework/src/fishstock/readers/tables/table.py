"""A table: named columns of cells, with the place that each came from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from fishstock.model import FloatArray, InputError, IntArray
from fishstock.readers.spelling import words
from fishstock.readers.spelling.cell import Cell, as_text, is_missing, shown, some
from fishstock.readers.spelling.numbers import is_nearly_a_number, readings

Mask = NDArray[np.bool_]


@attrs.frozen(eq=False, slots=False)
class Column:
    """A column, kept as its distinct `cells` and each row's position among them, so that each is parsed once."""

    heading: str
    cells: Sequence[Cell]
    codes: NDArray[np.int32]
    position: int = 0
    is_label: bool = False  # Known to name its rows, whatever its heading and cells.

    @classmethod
    def of(cls, heading: str, cells: Iterable[Cell], position: int = 0) -> Self:
        known: dict[Cell, int] = {}
        codes = np.array([known.setdefault(cell, len(known)) for cell in cells], dtype=np.int32)
        return cls(heading, list(known), codes, position)

    @classmethod
    def joined(cls, heading: str, parts: Sequence["Column"]) -> "Column":
        """Return the rows of several columns, one after another."""
        offsets = np.cumsum([0, *(len(part.cells) for part in parts)])
        codes = np.concatenate([part.codes + offset for part, offset in zip(parts, offsets, strict=False)])
        cells = [cell for part in parts for cell in part.cells]
        return cls(heading, cells, codes, parts[0].position).map(lambda cell: cell)

    def __getitem__(self, row: int | np.integer[Any]) -> Cell:
        return self.cells[int(self.codes[row])]

    @property
    def name(self) -> str:
        """The column, as a message names it."""
        return shown(self.heading) if self.heading else str(self.position + 1)

    @property
    def role(self) -> words.Role:
        found = words.role(self.heading)
        return "label" if self.is_label and found not in words.NAMES else found

    @cached_property
    def readings(self) -> FloatArray:
        """Each distinct cell's value with a decimal point and with a decimal comma."""
        return np.fromiter(chain.from_iterable(map(readings, self.cells)), np.float64).reshape(-1, 2)

    @cached_property
    def numeric(self) -> Mask:
        """Which rows hold a number."""
        return np.asarray(~np.isnan(self.readings).all(axis=1))[self.codes]

    @cached_property
    def missing(self) -> Mask:
        worded = np.flatnonzero(np.isnan(self.readings).all(axis=1)).tolist()
        found = np.zeros(len(self.cells), dtype=np.bool_)
        found[[at for at in worded if is_missing(self.cells[at])]] = True
        return found[self.codes]

    @property
    def holds_numbers(self) -> bool:
        """Whether at least half of the cells that hold anything hold numbers. An empty column counts."""
        filled = (~self.missing).sum()
        return bool(2 * self.numeric.sum() >= filled or 2 * self.test(is_nearly_a_number).sum() >= filled)

    def values(self) -> list[str]:
        """Return the distinct cells that are not blank, as sorted text."""
        return sorted({as_text(cell) for cell in self.cells if cell != ""})

    def test(self, holds: Callable[[Cell], object]) -> Mask:
        return np.array([bool(holds(cell)) for cell in self.cells], dtype=np.bool_)[self.codes]

    def convert(self, value_of: Callable[[Cell], float | None]) -> FloatArray:
        """Return a number for each row, with NaN for None."""
        return np.array([value_of(cell) for cell in self.cells], dtype=np.float64)[self.codes]

    def map(self, change: Callable[[Cell], Cell]) -> "Column":
        if (cells := list(map(change, self.cells))) == self.cells and len(set(cells)) == len(cells):
            return self
        changed = Column.of(self.heading, cells)
        return attrs.evolve(self, cells=changed.cells, codes=changed.codes[self.codes])

    def take(self, rows: Mask | IntArray) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = list(compress(self.cells, used.tolist()))
        return attrs.evolve(self, cells=cells, codes=(np.cumsum(used, dtype=np.int32) - 1)[codes])


@attrs.define
class Reading:
    """How a table is being read: the layout that it was taken for, plain facts, and readings to confirm."""

    layout: str = ""
    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    proved: set[str] = attrs.Factory(set)  # The decimal marks that rows now left out had proved.
    decimal: str | None = None  # The mark that was chosen for the columns that do not settle their own.


@attrs.frozen(kw_only=True, eq=False)
class Table:
    """The rows below a header. `rows` are their numbers in the file, and `width` is the number of headings."""

    file: str
    columns: Sequence[Column]
    rows: IntArray
    width: int
    reading: Reading = attrs.Factory(Reading)
    years: IntArray | None = None  # Each row's year, once it is known, for messages.
    sheet: str | None = None
    separator: str | None = None
    quotes_commas: bool = False
    decimal: str | None = None
    where: Mapping[str, Sequence[Cell]] = attrs.Factory(dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def has_header(self) -> bool:
        return any(column.heading for column in self.columns)

    def take(self, rows: Mask | IntArray) -> "Table":
        if rows.dtype == np.bool_ and rows.all():
            return self
        columns, years = [column.take(rows) for column in self.columns], self.years
        return attrs.evolve(self, columns=columns, rows=self.rows[rows], years=None if years is None else years[rows])

    def with_role(self, *roles: words.Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def find(self, *names: str) -> Column | None:
        """Return the first column that has one of these names, which are in lower case with no punctuation."""
        found = {words.squeezed(column.heading): column for column in reversed(self.columns)}
        return next((found[name] for name in names if name in found), None)

    def named(self, name: str, key: str) -> Column:
        """Return the column that the user named with `key`."""
        try:
            return self.columns[position_of(name, [column.heading for column in self.columns], key)]
        except InputError as error:
            raise self.fault(str(error)) from None

    def place(self, row: int | np.integer[Any] | None = None, column: Column | None = None) -> str:
        parts = [
            self.file,
            "" if self.sheet is None else f"sheet {shown(self.sheet)}",
            "" if row is None else f"row {self.rows[row]}",
            "" if row is None or self.years is None else f"year {self.years[row]}",
            "" if column is None else f"column {column.name}",
        ]
        return ", ".join(part for part in parts if part)

    def fault(self, problem: str, row: int | np.integer[Any] | None = None, column: Column | None = None) -> InputError:
        return InputError(f"{self.place(row, column)}: {problem}")

    def refuse(self, bad: Mask, column: Column, problem: Callable[[int], str], most: int = 5) -> None:
        """Raise `InputError` with a fault for each of the first bad rows, if there are any."""
        if (rows := np.flatnonzero(bad)).size:
            faults = [f"{self.place(row, column)}: {problem(row)}" for row in rows[:most].tolist()]
            more = [f"{self.place(column=column)}: {rows.size - most:,} more rows have that fault."]
            raise InputError(*faults, *(more if rows.size > most else []))

    def note(self, text: str) -> None:
        if text not in self.reading.notes:
            self.reading.notes.append(text)

    def warn(self, text: str, row: int | np.integer[Any] | None = None, column: Column | None = None) -> None:
        if (warning := f"{self.place(row, column)}: {text}") not in self.reading.warnings:
            self.reading.warnings.append(warning)


def names(columns: Iterable[Column]) -> str:
    return some(column.name for column in columns)


def position_of(name: str, headings: Sequence[str], key: str) -> int:
    """Return which heading a user means: the same one, or else the same but for case and punctuation, or its unit."""
    for form in (str.strip, words.squeezed, _without_brackets):
        found = [at for at, heading in enumerate(headings) if form(heading) == form(name) != ""]
        if form is _without_brackets and form(name) != words.squeezed(name):
            break
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"`{key}` names {shown(name)}, which fits {len(found)} columns. Give each its own heading."
            )
    known = some((shown(heading) for heading in headings if heading), 20)
    advice = f"Its columns are {known}." if known else "It has no header row: add one."
    raise InputError(f"`{key}` names the column {shown(name)}, which the table does not have. {advice}")


def _without_brackets(heading: str) -> str:
    return words.squeezed(heading.partition("(")[0].partition("[")[0])
