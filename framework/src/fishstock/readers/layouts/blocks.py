"""Blocks of years and values side by side, as papers print a long series."""

import re
from collections.abc import Sequence

import attrs
import numpy as np

from fishstock.readers.spelling.units import unit_in
from fishstock.readers.spelling.words import core, squeezed
from fishstock.readers.tables.table import Column, Table, names
from fishstock.readers.tables.times import looks_like_years


def block_starts(table: Table) -> list[int]:
    """Return the indexes of the year columns that begin blocks. A table with one block gives none."""
    if table.has_header:
        starts = [at for at, column in enumerate(table.columns) if column.role in ("year", "season", "date")]
        starts = [at for at in starts if core(table.columns[at].heading) == core(table.columns[starts[0]].heading)]
    else:
        starts = [at for at, column in enumerate(table.columns) if looks_like_years(column) and _counts_on(column)]
    return starts if len(starts) > 1 and min(np.diff(starts)) > 1 else []


def _counts_on(column: Column) -> bool:
    years = column.readings[column.codes[column.numeric], 0]
    return bool((np.abs(np.diff(years)) == 1).all())


def stacked(table: Table, wanted: Sequence[str]) -> Table:
    """Return the blocks one below another. Where they hold different things, return the one that has `wanted`."""
    starts = block_starts(table)
    blocks = [table.columns[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
    shared = table.columns[: starts[0]]
    if all(_alike(block, blocks[0]) for block in blocks):
        return _one_below_another(table, shared, blocks)
    years = blocks[0][0]
    if all(block[0].cells == years.cells and (block[0].codes == years.codes).all() for block in blocks):
        return attrs.evolve(table, columns=[one for at, one in enumerate(table.columns) if at not in starts[1:]])
    if wanted:
        chosen = [block for block in blocks if squeezed(wanted[0]) in {squeezed(column.heading) for column in block}]
        if chosen and all(_alike(block, chosen[0]) for block in chosen):
            return _one_below_another(table, shared, chosen)
    held = "; ".join(names(block) for block in blocks[:4])
    raise table.fault(f"it has blocks side by side that hold different things ({held}). Name one with `column`.")


def _alike(block: Sequence[Column], other: Sequence[Column]) -> bool:
    return len(block) == len(other) and all(map(_same_heading, block, other))


def _same_heading(column: Column, other: Column) -> bool:
    units = {unit_in(column.heading), unit_in(other.heading)} - {None}
    if len(units) > 1 or core(column.heading) != core(other.heading):
        return False
    plain = {squeezed(re.sub(r"\.\d+$", "", one.heading)) for one in (column, other)}  # R and pandas add ".1".
    return column.role != "unknown" or len(plain) == 1


def _one_below_another(table: Table, shared: Sequence[Column], blocks: Sequence[Sequence[Column]]) -> Table:
    table.reading.layout = table.reading.layout or "blocks side by side"
    own = [Column.joined(parts[0].heading, parts) for parts in zip(*blocks, strict=True)]
    if not table.has_header:
        own[0] = attrs.evolve(own[0], heading="year")
    repeated = [Column.joined(column.heading, [column] * len(blocks)) for column in shared]
    long = attrs.evolve(table, columns=[*repeated, *own], rows=np.tile(table.rows, len(blocks)))
    filled = np.flatnonzero(~np.all([column.missing for column in own], axis=0))
    if not filled.size:
        raise table.fault("its blocks are empty. Check that this is the right table.")
    return long.take(filled[np.argsort(long.rows[filled], kind="stable")])  # Notes stay below all the data.
