"""The track record that the verdict applies. Written by tools/records/fit_records.py.

Fitted to stocks of the RAM Legacy Stock Assessment Database v4.495: Ricard et al. (2012).
"""

from fishstock.model import Correction, Record

JABBA_RECORD = Record(
    line="index",
    summary=(
        "On 237 fully assessed stocks, with a simulated index and default settings, its 95% interval for "
        "B/Bmsy held the truth 50% of the time, and its Brier score was 0.25 as published and 0.20 "
        "recalibrated, against 0.23 for a constant guess (lower is better)."
    ),
    weight=1.26,
    b_bmsy=Correction(intercept=0.194, slope=0.524, sd_low=0.963, sd_high=0.516, limits=(0.0642, 1.98)),
    f_fmsy=Correction(intercept=-0.158, slope=0.232, sd_low=1.038, sd_high=0.701, limits=(0.0104, 2.66)),
)
