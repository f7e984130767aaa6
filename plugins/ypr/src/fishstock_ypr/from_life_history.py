"""The route from life history alone, with a selectivity and a current F that the user gives."""

import numpy as np
from attrs import evolve

from fishstock import MethodError, Stock
from fishstock.dynamics import age_at_length, logistic
from fishstock_ypr import biology
from fishstock_ypr.basis import Basis, Fishing
from fishstock_ypr.options import Options


def from_life_history(stock: Stock, options: Options, m: float) -> Basis:
    life, current_f = stock.life_history, options.current_f
    if current_f is None:
        raise MethodError("it needs methods.ypr.current_f.")
    growth, ages = biology.growth(life), biology.fine_ages(life, m)
    if options.sl50 is None:
        selected, gear = np.ones(ages.size), "knife-edged selection at first_capture_age"
    elif options.sl50 >= growth.linf:
        raise MethodError(f"methods.ypr.sl50 is {options.sl50:g}, but linf is {growth.linf:g}. Check their units.")
    elif options.sl95 is None:
        selected = biology.share_past(ages, float(age_at_length(options.sl50, *growth)))
        gear = "knife-edged selection at sl50"
    else:
        selected, gear = logistic(biology.mid_lengths(life, ages), options.sl50, options.sl95), "logistic selectivity"
    # An F that is given for a stock with lengths was most likely worked out from them, and must not vote twice.
    line = "length" if stock.lengths else "age"
    return evolve(
        Basis.from_growth(life, ages, lambda _: Fishing(current_f * selected), line=line),
        notes=[f"Route: life history, with {gear} and a current F of {current_f:g}."],
        warnings=["The current F was given, not estimated, so the status is only as good as that figure."],
    )
