"""The track record that the report quotes, from `fishstock track-record --simulated 100`."""

from fishstock.model import Record

LBSPR_RECORD = Record(
    line="length",
    summary=(
        "On 100 simulated stocks with lengths, its Brier score was 0.11 when its assumptions held, 0.20 with "
        "wrong life history and 0.26 with undeclared dome-shaped selectivity, against 0.25 for a constant guess "
        "(lower is better)."
    ),
)
