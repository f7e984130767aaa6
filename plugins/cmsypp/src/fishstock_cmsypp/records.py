"""The track record that the verdict applies. Written by tools/records/fit_records.py.

Fitted to stocks of the RAM Legacy Stock Assessment Database v4.495: Ricard et al. (2012).
"""

from fishstock.model import Correction, Record

CMSYPP_RECORD = Record(
    line="catch",
    summary=(
        "On 244 fully assessed stocks, with catch alone and default settings, its 95% interval for B/Bmsy "
        "held the truth 25% of the time, and its Brier score was 0.56 as published and 0.20 recalibrated, "
        "against 0.23 for a constant guess (lower is better)."
    ),
    weight=1.18,
    b_bmsy=Correction(intercept=0.695, slope=0.785, sd_low=0.942, sd_high=0.612, limits=(0.194, 0.942)),
    f_fmsy=Correction(intercept=-0.476, slope=0.78, sd_low=1.007, sd_high=0.745, limits=(0.319, 2.16)),
)

BSM_RECORD = Record(
    line="index",
    summary=(
        "On 244 fully assessed stocks, with a simulated index and default settings, its 95% interval for "
        "B/Bmsy held the truth 25% of the time, and its Brier score was 0.47 as published and 0.18 "
        "recalibrated, against 0.23 for a constant guess (lower is better)."
    ),
    weight=2.08,
    b_bmsy=Correction(intercept=0.616, slope=0.898, sd_low=0.765, sd_high=0.583, limits=(0.0862, 1.19)),
    f_fmsy=Correction(intercept=-0.232, slope=0.63, sd_low=1.127, sd_high=0.593, limits=(0.157, 5.16)),
)
