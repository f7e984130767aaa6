"""Every number behind the report at full precision, one to a row, for further work."""

from collections.abc import Iterator

import numpy as np

from fishstock.model import Assessment

Rows = list[list[object]]


def tidy_tables(assessment: Assessment) -> Iterator[tuple[str, Rows]]:
    """Yield the name and rows, with a header, of each table that has something in it."""
    frames = {"all-estimates": [assessment.to_frame()], "all-series": [assessment.series_frame()]}
    frames["all-catches"] = [assessment.stock.catch.to_frame()] if assessment.stock.catch else []
    frames["all-projections"] = [one.to_frame().assign(label=one.label) for one in assessment.projections]
    for name, parts in frames.items():
        rows: Rows = [[_cell(value) for value in row] for part in parts for row in part.itertuples(index=False)]
        if rows:
            yield name, [list(parts[0].columns), *rows]


def _cell(value: object) -> object:
    return None if isinstance(value, float) and np.isnan(value) else value
