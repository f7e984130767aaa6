"""The inputs of the depletion classifiers. None depends on the unit of catch or on the calendar."""

import numpy as np

from fishstock.model import FloatArray
from fishstock_cmsypp.catch_history import catch_over_msy, relative_catch

_TREND_YEARS = 10

#: Added to a ratio before its logarithm is taken, so that a catch of 0 is not an extreme input.
_OFFSET = 0.05


def features(catch_values: FloatArray, middle: int) -> dict[str, float]:
    """Describe a catch series of 3 years or more, whose middle year is at the position `middle`."""
    catch = relative_catch(catch_values)
    ratios = catch_over_msy(catch_values, middle)
    span, peak, trough = catch.size - 1, int(catch.argmax()), int(catch.argmin())
    largest_so_far = np.maximum.accumulate(catch)
    return {
        **{f"{time}_catch": ratio for time, ratio in ratios.items()},
        **{f"log_{time}_catch": float(np.log(ratio + _OFFSET)) for time, ratio in ratios.items()},
        "log_years": float(np.log(catch.size)),
        "smallest_catch": float(catch.min()),
        "mean_catch": float(catch.mean()),
        "last_catch": float(catch[-1]),
        "peak_time": peak / span,
        "trough_time": trough / span,
        "mid_time": middle / span,
        "peak_before_mid": float(peak < middle),
        "largest_before_mid": float(largest_so_far[middle]),
        "fall_by_mid": float(largest_so_far[middle] - catch[middle]),
        "lowest_after_peak": float(catch[peak:].min()),
        "first_trend": _trend(catch[:_TREND_YEARS]) / float(catch.mean()),
        "last_trend": _trend(catch[-_TREND_YEARS:]) / float(catch.mean()),
        "roughness": float(np.abs(np.diff(catch_values)).mean() / catch_values.mean()),
    }


def _trend(values: FloatArray) -> float:
    """Return the least-squares slope, per year."""
    time = np.arange(values.size) - (values.size - 1) / 2
    return float(time @ values / (time @ time))
