"""The inputs of the predictor of depletion. None depends on the unit of catch or on the calendar."""

import numpy as np

from fishstock.dynamics import gaussian_smooth
from fishstock.model import FloatArray

#: Added to a share before its logarithm is taken, so that a catch of 0 is not an extreme input.
_OFFSET = 0.02


def features(catch_values: FloatArray) -> dict[str, float]:
    """Describe a series of 3 years or more with some catch. Catches are shares of the largest smoothed catch."""
    smoothed = gaussian_smooth(catch_values)
    catch = catch_values / smoothed.max()
    smoothed = np.round(smoothed / smoothed.max(), 12)  # So that a tie stays a tie in any unit.
    peak, logs = int(smoothed.argmax()), np.log(catch + _OFFSET)
    found = {
        "log_years": np.log(catch.size),
        "peak_time": peak / (catch.size - 1),
        "log_years_since_peak": np.log(catch.size - peak),
        "mean": catch.mean(),
        "log_total": np.log(catch.sum()),
        "first_5": catch[:5].mean(),
        "last": smoothed[-1],
        "log_last": np.log(smoothed[-1] + _OFFSET),
        "last_10": catch[-10:].mean(),
        "last_20": catch[-20:].mean(),
        "lowest_after_peak": smoothed[peak:].min(),
        "mean_after_peak": smoothed[peak:].mean(),
        "log_last_over_recent_peak": np.log((smoothed[-1] + _OFFSET) / (smoothed[-15:].max() + _OFFSET)),
        "trend": _change(catch),
        "trend_before_peak": _change(catch[: peak + 1]),
        "trend_after_peak": _change(catch[peak:]),
        "trend_first_10": _change(catch[:10]),
        "log_trend_last_5": _change(logs[-5:]),
        "log_trend_last_10": _change(logs[-10:]),
        "log_trend_last_20": _change(logs[-20:]),
        "roughness": np.abs(np.diff(logs)).mean(),
        "recent_roughness": np.abs(np.diff(logs[-10:])).mean(),
    }
    return {name: float(value) for name, value in found.items()}


def _change(values: FloatArray) -> float:
    """Return the rise of the least-squares line from the first value to the last, or 0 for a single value."""
    if values.size < 2:
        return 0.0
    time = np.linspace(-0.5, 0.5, values.size)
    return float(time @ values / (time @ time))
