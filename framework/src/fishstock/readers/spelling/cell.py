"""A cell: text, or a number that a workbook or DataFrame already holds as one."""

import re
from collections.abc import Iterable

Cell = str | float

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "<na>", "#n/a", "#n/d", "#nv", "nan", "nat", "null", "nd", "n.d.", "n/d", "s/d"}
    | {"-", "--", "–", "—", "−", ".", "..", "...", "…"}
)
_PADDING = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([\d.,]+)""")  # Two ways to stop Excel from converting a cell.
_LONGEST_SHOWN = 60


def clean(cell: Cell) -> Cell:
    """Return a cell without its padding."""
    if not isinstance(cell, str):
        return cell
    cell = cell.strip(_PADDING)
    if cell.startswith(("=", "'")) and (found := _KEPT_AS_TEXT.fullmatch(cell)):
        return found[1] or found[2] or ""
    return cell


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def as_text(cell: Cell) -> str:
    """Return a cell as it was typed: 2010, not 2010.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    """Return a cell in quotes, on one line and cut short, for a message."""
    text = " ".join(as_text(cell)[: 2 * _LONGEST_SHOWN].split())
    return f"'{text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + '...'}'"


def some(items: Iterable[object], most: int = 8) -> str:
    """Return "a, b, c and 4 more"."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def spans(numbers: Iterable[int]) -> str:
    """Return years or rows as "1991-1994, 1998"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return some(first if first == last else f"{first}-{last}" for first, last in runs)
