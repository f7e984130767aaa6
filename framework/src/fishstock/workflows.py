"""The jobs that run many stocks and write a folder: the batch and the track record."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fishstock import files
from fishstock.analyses.batch.rows import COLUMNS, Row, cells
from fishstock.analyses.batch.run import Plan, run_batch
from fishstock.analyses.batch.sources import Sources
from fishstock.analyses.track.run import Scored, run_trial, write_tables
from fishstock.analyses.track.scores import Score
from fishstock.method import Method
from fishstock.model import InputError
from fishstock.model.base import frame
from fishstock.progress import Progress, unseen
from fishstock.running import DEFAULT_SEED, DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    import pandas as pd

OVERVIEW = "overview.html"
RECORD = "track-record.html"

_MOST_SIMULATED = 10_000


def batch(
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
    """Assess many stocks into the folder `out`, and return a row for each, as in its summary.csv.

    A source is a stock file, a folder of them, or a `Stock`. Each assessment is saved as it arrives, and a second run
    reuses those whose data, options and versions are unchanged. The work runs in `workers` processes, by default one
    for each core, or on the Dask cluster at the address `scheduler`. A stock that is refused, crashes or takes over
    `time_limit` seconds gets a row that says so. Raises `InputError` only for what would stop every stock.
    """
    rows = write_batch(sources, out, Plan.checked(methods, seed, time_limit, workers, scheduler), progress)
    return frame([cells(row) for row in rows], COLUMNS)


def track_record(
    known: files.StrPath | None,
    out: files.StrPath,
    *,
    simulated: int = 0,
    methods: Iterable[str | Method] | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress = unseen,
) -> "pd.DataFrame":
    """Score the methods and the verdict on stocks whose status is known, and return the rows of `out`/scores.csv.

    `known` is a folder with stocks.csv, or None. `simulated` adds that many simulated stocks to each of six trials of
    the length and age methods. The other arguments are those of `batch`. Raises `InputError`.
    """
    plan = Plan.checked(methods, seed, time_limit, workers, scheduler)
    outcomes = write_record(known, simulated, out, plan, progress)
    return frame([(one.trial.name, *score) for one in outcomes for score in one.scores], ["trial", *Score._fields])


def write_batch(sources: Sources, out: files.StrPath, plan: Plan, progress: Progress) -> list[Row]:
    rows = run_batch(sources, out, plan, progress)
    from fishstock.report import overview, page

    files.write_atomically(Path(out) / OVERVIEW, page.html(overview.overview(rows)))
    return rows


def write_record(
    known: files.StrPath | None, simulated: int, out: files.StrPath, plan: Plan, progress: Progress
) -> list[Scored]:
    from fishstock.analyses.track.known import known_trials
    from fishstock.analyses.track.simulated import simulated_trials
    from fishstock.report import page, record

    if not (isinstance(simulated, int) and 0 <= simulated <= _MOST_SIMULATED):
        raise InputError(f"simulated: must be a number of stocks from 0 to {_MOST_SIMULATED:,}, but is {simulated!r}.")
    if known is None and not simulated:
        raise InputError("There is nothing to score. Give a folder of known stocks, or a number of simulated ones.")
    trials = [] if known is None else known_trials(Path(known))
    folder = files.make_folder(out)
    trials += simulated_trials(simulated, plan.settings.seed) if simulated else []
    outcomes = [run_trial(trial, folder, plan, progress) for trial in trials]
    write_tables(outcomes, folder)
    files.write_atomically(folder / RECORD, page.html(record.record(outcomes)))
    return outcomes
