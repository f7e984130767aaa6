"""exp and log in plain arithmetic, so that the compiler can vectorise a loop that calls them.

numba calls the C library for these, one number at a time, and they then take most of a state-space gradient's time.
"""

import math
from typing import Any

import numpy as np
from numba import float64, int64
from numba.extending import intrinsic

from fishstock.compiled import jit

_MANTISSA_BITS = 52
_BIAS = 1023
_WHOLE = 2.0**_MANTISSA_BITS  # added to a small whole number, it leaves that number in the lowest bits
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_ONE_BITS = int(np.float64(1).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LN2 = math.log(2)
_EXP_RANGE = (-708.0, 709.0)
_SMALLEST = float(np.finfo(np.float64).tiny)
_EXP = tuple(1 / math.factorial(power) for power in range(12))
_ATANH = tuple(2 / (2 * power + 1) for power in range(8))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


_bits = intrinsic(lambda context, value: (int64(float64), _reinterpret))
_float = intrinsic(lambda context, value: (float64(int64), _reinterpret))


@jit(fastmath={"contract"}, forceinline=True)
def fast_exp(x: float) -> float:
    """Return exp(x) to 13 digits, for compiled code. It is 0 below -708 and infinite above 709.

    It is several times faster than `np.exp` in a simple loop over arrays, and no faster elsewhere.
    """
    twos = np.floor(x * (1 / _LN2) + 0.5)
    r = x - twos * _LN2
    r2, c = r * r, _EXP
    high = (c[8] + c[9] * r) + r2 * (c[10] + c[11] * r)
    middle = (c[4] + c[5] * r) + r2 * (c[6] + c[7] * r)
    series = (c[0] + c[1] * r) + r2 * ((c[2] + c[3] * r) + r2 * (middle + r2 * r2 * high))
    value: float = series * _float(_bits(twos + (_WHOLE + _BIAS)) << _MANTISSA_BITS)
    value = 0.0 if x < _EXP_RANGE[0] else value
    return np.inf if x > _EXP_RANGE[1] else value


@jit(fastmath={"contract"}, forceinline=True)
def fast_log(x: float) -> float:
    """Return ln(x) to 13 digits, for compiled code. It is NaN unless x is finite and above 1e-307.

    It is several times faster than `np.log` in a simple loop over arrays, and no faster elsewhere.
    """
    # x = 2^twos m, with m between sqrt(1/2) and sqrt(2); and ln m = 2 atanh((m - 1) / (m + 1)).
    biased = (_bits(x) + (_ONE_BITS - _ROOT_HALF_BITS)) >> _MANTISSA_BITS
    mantissa = _float(_bits(x) - ((biased - _BIAS) << _MANTISSA_BITS))
    twos = _float(biased | _WHOLE_BITS) - (_WHOLE + _BIAS)
    s = (mantissa - 1) / (mantissa + 1)
    s2, c = s * s, _ATANH
    s4 = s2 * s2
    series = (c[0] + c[1] * s2) + s4 * ((c[2] + c[3] * s2) + s4 * ((c[4] + c[5] * s2) + s4 * (c[6] + c[7] * s2)))
    value: float = twos * _LN2 + s * series
    return value if (x >= _SMALLEST) & (x < np.inf) else np.nan
