"""The track record that the report quotes, from `fishstock track-record --simulated 100`."""

from fishstock.model import Record

YPR_RECORD = Record(
    line="age",
    summary=(
        "On 100 simulated stocks with catch at age, its Brier score was 0.16 when its assumptions held, 0.22 with "
        "wrong life history and 0.31 with undeclared dome-shaped selectivity, against 0.25 for a constant guess "
        "(lower is better)."
    ),
)
