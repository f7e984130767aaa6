"""The track record that the verdict applies. Written by tools/records/fit_records.py.

Fitted to stocks of the RAM Legacy Stock Assessment Database v4.495: Ricard et al. (2012).
"""

from fishstock.model import Correction, Record

CMSY_RECORD = Record(
    line="catch",
    summary=(
        "On 244 fully assessed stocks, with catch alone and default settings, its 95% interval for B/Bmsy "
        "held the truth 24% of the time, and its Brier score was 0.49 as published and 0.21 recalibrated, "
        "against 0.23 for a constant guess (lower is better)."
    ),
    weight=1.02,
    b_bmsy=Correction(intercept=0.572, slope=0.421, sd_low=0.967, sd_high=0.588, limits=(0.0789, 1.36)),
    f_fmsy=Correction(intercept=-0.307, slope=0.0, sd_low=1.13, sd_high=0.667, limits=(0.564, 6.01)),
)
