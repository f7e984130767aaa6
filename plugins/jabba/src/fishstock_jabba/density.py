"""The log posterior density and its gradient, compiled. Biomass and catch are in units of the largest catch.

Winker, Carvalho and Kapur (2018), Fisheries Research 204: 275-288. With P = B/k and N(mean, sd):

    ln P(1)   ~ N(ln psi, sqrt(psi_sd² + v))
    ln P(t+1) ~ N(ln max(P + r/(m-1) P (1 - P^(m-1)) min(1, P/p_lim) - C*/k, 0.001), sqrt v)
    ln C*(t)  ~ N(ln C(t), catch_cv)
    ln I(i,t) ~ N(ln(q_i k P(t)), sqrt(fixed variance(i,t) + u_i))

A position holds ln r, ln k and ln m as standard scores of their priors, ln v, a coordinate for each u, ln(q k) for each
q, and then ln P and the standard score of ln C* for each year in turn. A quantity that the options fix keeps its place,
as a standard normal that touches nothing else.

The loops over years are short and free of branches, so that they vectorise.
"""

import math

import numpy as np
from numba import uint64

from fishstock.compiled import jit
from fishstock.mcmc import fast_exp, fast_log, log_density
from fishstock.model import FloatArray

# The published priors of 1/v and 1/u, as the shape and rate of a gamma distribution.
PROCESS_SHAPE, PROCESS_RATE = 4.0, 0.01
INDEX_SHAPE, INDEX_RATE = 0.001, 0.001
# The published soft limits. Each adds -STIFFNESS x² to the log density, x being the distance beyond it in logs.
STIFFNESS = 500.0
LOWEST_DEPLETION, HIGHEST_DEPLETION = 0.02, 1.3
HIGHEST_PROCESS_SD = 0.2
#: The least that the median of next year's B/k can be.
FLOOR = 0.001

# The prior of ln u is flat from about -7 to a steep wall at 0, and a short index leaves it so. It is sampled as z, with
# ln u = _TAIL z - _SPAN / (1 + e^z), which turns that box into a bell and stretches the wall.
_SPAN, _TAIL = 10.0, 0.03

# Places in the position.
R, K, SHAPE, PROCESS, FIRST_VARIANCE = range(5)
# Places in the constants. MEAN and SD are those of a prior in logs. FIXED_PROCESS is v, or 0 if v is estimated.
R_MEAN, R_SD, K_MEAN, K_SD, SHAPE_MEAN, SHAPE_SD, PSI_MEAN, PSI_SD, END_MEAN, END_PRECISION = range(10)
CATCH_CV, P_LIM, FIXED_PROCESS, Q_POWER, YEARS, OBSERVATIONS, VARIANCES, CATCHABILITIES = range(10, 18)
CONSTANTS = 18
# Rows of the table: the catch by year; five that describe each observation; and scratch space.
CATCH, LOG_INDEX, FIXED_VARIANCE, YEAR, Q_GROUP, VARIANCE_GROUP = range(6)
_STATE, _ERROR, _DEPLETION, _HARVEST, _GROWTH, _BY_STATE, _BY_SHAPE, _PULL, _SLOPE = range(6, 15)
_EXTRA, _RESIDUAL, _VARIANCE = range(15, 18)
ROWS = 18

_LOG_LOWEST, _LOG_HIGHEST = math.log(LOWEST_DEPLETION), math.log(HIGHEST_DEPLETION)
_LOG_HIGHEST_VARIANCE = 2 * math.log(HIGHEST_PROCESS_SD)
_ONE, _TWO = uint64(1), uint64(2)  # unsigned indices spare numba its test for negative ones

_part = jit(fastmath={"reassoc", "contract", "arcp", "nsz"}, forceinline=True)


def extra_variance(coordinate: FloatArray) -> FloatArray:
    """Return u from the coordinate in which it is sampled."""
    return np.exp(_TAIL * coordinate - _SPAN / 2 * (1 - np.tanh(coordinate / 2)))


@_part
def _variance_prior(log_variance: float, shape: float, rate: float, log_limit: float) -> tuple[float, float]:
    """Return the log density of ln(variance), with the soft limit on its sd, and the slope."""
    scaled = rate * fast_exp(-log_variance)
    excess = max(log_variance - log_limit, 0.0) / 2
    return -shape * log_variance - scaled - STIFFNESS * excess**2, scaled - shape - STIFFNESS * excess


@_part
def _states(position: FloatArray, table: FloatArray, first: int, years: int) -> float:
    """Copy the states and catch errors to rows of their own. Return their soft limits and the errors' prior."""
    for t in range(years):
        table[_STATE, t] = position[first + _TWO * t]
        table[_ERROR, t] = position[first + _TWO * t + _ONE]
    total = 0.0
    for t in range(years):
        state = table[_STATE, t]
        excess = max(state - _LOG_HIGHEST, 0.0) + min(state - _LOG_LOWEST, 0.0)
        total -= STIFFNESS * excess**2 + 0.5 * table[_ERROR, t] ** 2
        table[_SLOPE, t] = -2 * STIFFNESS * excess
    return total


@_part
def _production(table: FloatArray, years: int, r: float, shape: float, p_lim: float) -> None:
    """Fill in each year's P, its surplus production, and the slopes of that by ln P and by m."""
    for t in range(years):
        table[_DEPLETION, t] = fast_exp(table[_STATE, t])
    power = shape - 1
    per_power, per_limit = 1 / power, 1 / p_lim
    for t in range(years):
        state, depletion = table[_STATE, t], table[_DEPLETION, t]
        exponent = power * state
        raised = fast_exp(exponent)
        # (1 - P^(m-1)) / (m - 1) is 0/0 at m = 1, and its series takes over nearby.
        near = abs(exponent) < 1e-3
        room = -state * (1 + exponent * (1 / 2 + exponent * (1 / 6))) if near else (1 - raised) * per_power
        by_shape = -(state**2) * (1 / 2 + exponent * (1 / 3)) if near else -(state * raised + room) * per_power
        reduced = depletion < p_lim
        rate = r * depletion * (depletion * per_limit if reduced else 1.0)
        table[_GROWTH, t] = rate * room
        table[_BY_STATE, t] = rate * (room * (2.0 if reduced else 1.0) - raised)
        table[_BY_SHAPE, t] = rate * by_shape


@_part
def _transitions(table: FloatArray, years: int, log_k: float, catch_cv: float, variance: float) -> float:
    """Return the sum of squared process deviations over v. _PULL gets the log density's slope by each median."""
    for t in range(years):
        table[_HARVEST, t] = table[CATCH, t] * fast_exp(catch_cv * table[_ERROR, t] - log_k)
    squares, precision = 0.0, 1 / variance
    for t in range(years - _ONE):
        median = table[_DEPLETION, t] + table[_GROWTH, t] - table[_HARVEST, t]
        floored = median < FLOOR
        deviation = table[_STATE, t + _ONE] - fast_log(FLOOR if floored else median)
        squares += deviation**2
        table[_PULL, t] = 0.0 if floored else deviation * precision / median
        table[_SLOPE, t + _ONE] -= deviation * precision
    table[_PULL, years - _ONE] = 0.0
    return squares * precision


@_part
def _dynamics(position: FloatArray, gradient: FloatArray, constants: FloatArray, table: FloatArray) -> float:
    """Return the log density of the states, with the priors of r, k, m and v. Set the gradient of those four."""
    years, fixed = uint64(constants[YEARS]), constants[FIXED_PROCESS]
    r = fast_exp(constants[R_MEAN] + constants[R_SD] * position[R])
    shape = fast_exp(constants[SHAPE_MEAN] + constants[SHAPE_SD] * position[SHAPE])
    variance = fixed if fixed else fast_exp(position[PROCESS])
    _production(table, years, r, shape, constants[P_LIM])
    squares = _transitions(
        table, years, constants[K_MEAN] + constants[K_SD] * position[K], constants[CATCH_CV], variance
    )

    by_r = by_k = by_shape = 0.0
    for t in range(years):
        pull = table[_PULL, t]
        by_r += pull * table[_GROWTH, t]
        by_k += pull * table[_HARVEST, t]
        by_shape += pull * table[_BY_SHAPE, t]
        table[_SLOPE, t] += pull * (table[_DEPLETION, t] + table[_BY_STATE, t])
    gradient[R] = constants[R_SD] * by_r - position[R]
    gradient[K] = constants[K_SD] * by_k - position[K]
    gradient[SHAPE] = constants[SHAPE_SD] * shape * by_shape - position[SHAPE]
    total = -0.5 * (squares + position[R] ** 2 + position[K] ** 2 + position[SHAPE] ** 2)

    start_variance = constants[PSI_SD] ** 2 + variance
    start, end = table[_STATE, 0] - constants[PSI_MEAN], table[_STATE, years - _ONE] - constants[END_MEAN]
    total -= 0.5 * (start**2 / start_variance + fast_log(start_variance) + constants[END_PRECISION] * end**2)
    table[_SLOPE, 0] -= start / start_variance
    table[_SLOPE, years - _ONE] -= constants[END_PRECISION] * end

    if fixed:
        gradient[PROCESS] = -position[PROCESS]
        return total - 0.5 * position[PROCESS] ** 2
    prior, slope = _variance_prior(position[PROCESS], PROCESS_SHAPE, PROCESS_RATE, _LOG_HIGHEST_VARIANCE)
    steps = constants[YEARS] - 1
    gradient[PROCESS] = slope + 0.5 * (squares - steps + (start**2 / start_variance - 1) * variance / start_variance)
    return total + prior - 0.5 * steps * position[PROCESS]


@_part
def _observations(position: FloatArray, gradient: FloatArray, constants: FloatArray, table: FloatArray) -> float:
    """Return the log density of the indices, with the priors of q and u. Set the gradient of those two."""
    count, variances = uint64(constants[OBSERVATIONS]), uint64(constants[VARIANCES])
    first_u = uint64(FIRST_VARIANCE)
    first_q = first_u + variances
    total = 0.0
    table[_EXTRA, 0] = 0.0
    for group in range(variances):
        z = position[first_u + group]
        table[_EXTRA, group] = fast_exp(_TAIL * z - _SPAN / (1 + fast_exp(z)))
        gradient[first_u + group] = 0.0
    # A prior that is flat on q is proportional to q on the scale of ln q = ln(q k) - ln k.
    for group in range(uint64(constants[CATCHABILITIES])):
        total += constants[Q_POWER] * (position[first_q + group] - constants[K_SD] * position[K])
        gradient[first_q + group] = constants[Q_POWER]
        gradient[K] -= constants[Q_POWER] * constants[K_SD]

    for j in range(count):
        fitted = position[first_q + uint64(table[Q_GROUP, j])] + table[_STATE, uint64(table[YEAR, j])]
        table[_RESIDUAL, j] = table[LOG_INDEX, j] - fitted
        table[_VARIANCE, j] = table[FIXED_VARIANCE, j] + table[_EXTRA, uint64(table[VARIANCE_GROUP, j])]
    for j in range(count):  # This leaves the slopes by the fitted value and by the variance in the same two rows.
        residual, precision = table[_RESIDUAL, j], 1 / table[_VARIANCE, j]
        total -= 0.5 * (residual**2 * precision + fast_log(table[_VARIANCE, j]))
        table[_RESIDUAL, j] = residual * precision
        table[_VARIANCE, j] = 0.5 * precision * (residual**2 * precision - 1)
    for j in range(count):
        table[_SLOPE, uint64(table[YEAR, j])] += table[_RESIDUAL, j]
        gradient[first_q + uint64(table[Q_GROUP, j])] += table[_RESIDUAL, j]
        if variances:
            gradient[first_u + uint64(table[VARIANCE_GROUP, j])] += table[_VARIANCE, j]

    for group in range(variances):
        z = position[first_u + group]
        share = 1 / (1 + fast_exp(z))
        bell = _SPAN * share * (1 - share)
        prior, slope = _variance_prior(_TAIL * z - _SPAN * share, INDEX_SHAPE, INDEX_RATE, 0.0)
        total += prior + fast_log(_TAIL + bell)
        slope += gradient[first_u + group] * table[_EXTRA, group]
        gradient[first_u + group] = slope * (_TAIL + bell) + bell * (2 * share - 1) / (_TAIL + bell)
    return total


@log_density
def log_posterior(position: FloatArray, gradient: FloatArray, constants: FloatArray, table: FloatArray) -> float:
    """Return the log posterior density, up to a constant, and set its gradient."""
    years = uint64(constants[YEARS])
    first = uint64(FIRST_VARIANCE + constants[VARIANCES] + constants[CATCHABILITIES])
    total = _states(position, table, first, years)
    total += _dynamics(position, gradient, constants, table)
    total += _observations(position, gradient, constants, table)
    catch_cv = constants[CATCH_CV]
    for t in range(years):
        gradient[first + _TWO * t] = table[_SLOPE, t]
        gradient[first + _TWO * t + _ONE] = -table[_ERROR, t] - catch_cv * table[_PULL, t] * table[_HARVEST, t]
    return total
