"""Rows of cells, whatever they came from."""

from collections.abc import Callable, Iterator, Sequence

import attrs

from fishstock.readers.spelling.cell import Cell

#: A row's number, as an editor or a spreadsheet shows it, and its cells.
Row = tuple[int, Sequence[Cell]]

MAX_BYTES = 2_000_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 50_000_000


@attrs.frozen(kw_only=True)
class Sheet:
    """A text file, a workbook's sheet or a DataFrame.

    `rows(needles)` reads it afresh. Given needles, in lower case, it may pass over the rows that hold none of them.
    `form` says in words how it was saved. `quotes_commas` is true where numbers such as "1,234" are in quotes.
    """

    rows: Callable[[Sequence[str]], Iterator[Row]]
    form: str
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    quotes_commas: bool = False
    headings: Sequence[str] | None = None
