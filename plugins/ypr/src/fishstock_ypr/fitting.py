"""The method: take the best route that works, and make its result."""

import numpy as np
from attrs import evolve

from fishstock import Estimate, MethodError, ReferencePoints, Result, Status, Stock
from fishstock_ypr import figures, remarks, routes, uncertainty
from fishstock_ypr.basis import Basis
from fishstock_ypr.mortality import Mortality
from fishstock_ypr.options import Options

_POINTS = ("f_max", "f_01", "f_50", "f_rep")
_PARAMETERS = ("yield_per_recruit", "ssb_per_recruit", "replacement_ssb_per_recruit", "f_target", "m")


def prepare() -> None:
    import scipy.optimize
    import scipy.special  # noqa: F401


def fit(stock: Stock, options: Options, rng: np.random.Generator) -> list[Result]:
    """Return the results of the best route that gives any, each with a warning for every route passed over."""
    mortality, passed_over, failures = routes.mortality(stock), list[str](), list[Result]()
    for route in routes.routes_with_data(stock, options):
        lacking = routes.route_lacks(route, stock, options)
        if lacking or mortality is None:
            passed_over.append(f"The route {route} was passed over: it needs {'; '.join(lacking)}.")
            continue
        results = [_attempt(start, stock, options, mortality, rng) for start in routes.starts(route, stock, options)]
        if any(result.state == "ok" for result in results):
            unused = [] if route == "life_history" else _unused_options(options)
            return [evolve(result, warnings=[*passed_over, *unused, *result.warnings]) for result in results]
        passed_over += [f"The route {route} was passed over: {result.reason}" for result in results]
        failures = failures or results
    if not failures:
        raise MethodError(f"it needs {'; '.join(routes.lacks(stock, options))}")
    return failures


def _unused_options(options: Options) -> list[str]:
    names = [name for name in ("current_f", "sl50", "sl95") if getattr(options, name) is not None]
    return [f'Not used, as the stock has data for F: {", ".join(names)}. Set route = "life_history".'] if names else []


def _attempt(
    start: routes.Start, stock: Stock, options: Options, mortality: Mortality, rng: np.random.Generator
) -> Result:
    try:
        return evolve(_result(start.build(mortality.value), stock, options, mortality, rng), label=start.label)
    except MethodError as error:
        return Result(label=start.label, state="failed", reason=str(error), line="length" if start.label else "")


def _result(basis: Basis, stock: Stock, options: Options, mortality: Mortality, rng: np.random.Generator) -> Result:
    if not (basis.spawning * np.exp(-mortality.value * (basis.ages - basis.ages[0])) > 1e-200).any():
        raise MethodError(
            f"no fish is mature and has a weight by the last age, {basis.ages[-1]:.3g}. "
            "Check the age or length at maturity, or add older ages."
        )
    found = uncertainty.outcome(basis, stock, options, mortality.value)
    values, draws = found.values(), uncertainty.draw(basis, stock, options, mortality, rng)
    if target := values["f_target"]:
        # Where no F reaches the target, F over that F tends to 0.
        values["f_fmsy"], draws["f_fmsy"] = 1 / target, np.nan_to_num(1 / draws["f_target"])
    estimates = {name: uncertainty.estimate(value, draws[name]) for name, value in values.items() if value is not None}
    parameters = {name: estimates[name] for name in _PARAMETERS if name in estimates}
    if found.recruitment is stock.recruitment and found.replacement is not None:  # No draw touches a given table.
        parameters["replacement_ssb_per_recruit"] = Estimate(found.replacement)
    if curve := basis.catch_curve:
        parameters["z"] = Estimate(curve.z) if basis.smoothed_ages else Estimate(curve.z, *curve.interval)
    below_target = float(np.mean(draws["spr"] < options.target_spr))
    return Result(
        line=basis.line,
        year=basis.year,
        notes=list(remarks.notes(basis, stock, options, mortality, found)),
        warnings=list(remarks.warnings(basis, stock, options, mortality, found, estimates)),
        reference_points=ReferencePoints(**{name: estimates.get(name) for name in _POINTS}),
        status=Status(spr=estimates["spr"], f_fmsy=estimates.get("f_fmsy")),
        p_overfished=below_target,
        p_overfishing=below_target,
        parameters={**parameters, "target_spr": Estimate(options.target_spr)},
        series=basis.series,
        length_fits=basis.length_fits,
        curves=figures.curves(basis, found, options.target_spr),
        surfaces=figures.surfaces(basis, found, options.first_capture_age),
        draws={name: draws[name][None] for name in estimates if np.isfinite(draws[name]).all()},
    )
