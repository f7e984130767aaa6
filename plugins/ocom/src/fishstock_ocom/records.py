"""The track record that the verdict applies. Written by tools/records/fit_records.py.

Fitted to stocks of the RAM Legacy Stock Assessment Database v4.495: Ricard et al. (2012).
"""

from fishstock.model import Correction, Record

OCOM_RECORD = Record(
    line="catch",
    summary=(
        "On 244 fully assessed stocks, with catch alone and default settings, its 95% interval for B/Bmsy "
        "held the truth 63% of the time, and its Brier score was 0.22 as published and 0.20 recalibrated, "
        "against 0.23 for a constant guess (lower is better)."
    ),
    weight=1.2,
    b_bmsy=Correction(intercept=0.019, slope=0.998, sd_low=0.95, sd_high=0.616, limits=(0.397, 1.68)),
    f_fmsy=Correction(intercept=0.041, slope=0.448, sd_low=1.019, sd_high=0.733, limits=(0.0503, 1.1)),
)
