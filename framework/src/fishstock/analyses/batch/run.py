"""The batch as a whole."""

import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from fishstock import files
from fishstock.analyses.batch.cluster import each_on_cluster
from fishstock.analyses.batch.job import Settings, run_stock
from fishstock.analyses.batch.rows import COLUMNS, Row, cells, summary_csv
from fishstock.analyses.batch.sources import Sources, find_stocks
from fishstock.analyses.batch.store import Pending, Store
from fishstock.analyses.pool import each_locally, worker_count
from fishstock.assessing import check_seed
from fishstock.method import Method
from fishstock.model import InputError
from fishstock.model.base import frame
from fishstock.progress import Progress, unseen
from fishstock.registry import registry
from fishstock.running import DEFAULT_SEED

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TIME_LIMIT = 600.0
SUMMARY = "summary.csv"


def assess_batch(
    sources: Sources,
    out: files.StrPath,
    *,
    methods: Iterable[str | Method] | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = unseen,
) -> "pd.DataFrame":
    """Assess many stocks, and return a row for each, as in `out`/summary.csv.

    A source is a stock file, a folder of them, or a `Stock`. Each assessment is saved in `out`/assessments as it
    arrives, and a second run reuses those whose data, options and versions are unchanged. The work runs in `workers`
    processes, by default one for each core, or on the Dask cluster at the address `scheduler`. A stock that is refused,
    crashes or takes over `time_limit` seconds gets a row that says so. `fishstock.report.write_overview` draws the
    folder.
    """
    rows = run_batch(sources, out, settings_for(methods, seed, time_limit), workers, scheduler, progress)
    return frame([cells(row) for row in rows], COLUMNS)


def settings_for(methods: Iterable[str | Method] | None, seed: int, time_limit: float) -> Settings:
    check_seed(seed)
    if not 0 < time_limit < math.inf:
        raise InputError(f"time limit: must be a number of seconds above 0, but is {time_limit!r}.")
    chosen = registry().select(methods)
    for problem in registry().problems:
        logging.getLogger("fishstock").warning(problem)
    return Settings(chosen, registry().versions_of(chosen), seed, min(time_limit, 1e6))


def run_batch(
    sources: Sources,
    out: files.StrPath,
    settings: Settings,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> list[Row]:
    """Assess the stocks and write the summary. Returns the rows in the order of the sources."""
    if workers is not None and scheduler is not None:
        raise InputError("Give a number of workers or a scheduler, not both: a cluster sets its own size.")
    count, stocks = worker_count(workers), find_stocks(sources)
    store = Store(out, settings)
    files.check_writable(store.folder / SUMMARY)

    def pending() -> Iterator[Pending]:
        for one in store.triage(stocks):
            progress("Assessing", len(store.rows), len(stocks))
            if one is not None:
                yield one

    outcomes = (
        each_locally(lambda worker, one: run_stock(worker, one.stock, settings), pending(), count)
        if scheduler is None
        else each_on_cluster(scheduler, pending(), settings)
    )
    with closing(outcomes):
        for one, outcome in outcomes:
            store.keep(one, outcome)
            progress("Assessing", len(store.rows), len(stocks))
    rows = [store.rows[position] for position in range(len(stocks))]
    files.write_atomically(store.folder / SUMMARY, summary_csv(rows))
    return rows
