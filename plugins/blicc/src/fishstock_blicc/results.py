"""From a stock to one result for each length sample, or for each set of gears that are fitted together."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fishstock import Estimate, LengthFrequency, MethodError, Result, Status, Stock
from fishstock.dynamics import FMSY_OVER_M, LengthTraits, draw_trait, selectivity_curve
from fishstock.mcmc import Posterior, sample
from fishstock.model import Curve, FloatArray, LengthFit
from fishstock_blicc import remarks
from fishstock_blicc.density import LINF
from fishstock_blicc.model import CatchCurve
from fishstock_blicc.options import Options
from fishstock_blicc.samples import choose_year, group_samples, lay_out
from fishstock_blicc.selectivity import selectivity

#: Evaluations of the gradient that a fit may use for each draw asked of a chain.
_STEPS_PER_DRAW = 2000
_STARTS = 16
#: The fitted lengths and selectivity are averaged over about this many draws.
_SHOWN_DRAWS = 200


def assess_samples(stock: Stock, options: Options, rng: np.random.Generator) -> list[Result]:
    """Return a result for each group of samples. One that cannot be fitted fails alone."""
    traits = LengthTraits.of(stock.life_history)
    seed = rng.integers(2**63)  # The same for every group, so that adding a sample changes no other's result.
    results = []
    for samples in group_samples(stock.lengths, options):
        label = " + ".join(each.name for each in samples)
        try:
            results.append(_assess(label, samples, traits, options, np.random.default_rng(seed)))
        except MethodError as error:
            results.append(Result(label=label, state="failed", reason=str(error)))
    return results


def _assess(
    label: str, samples: Sequence[LengthFrequency], traits: LengthTraits, options: Options, rng: np.random.Generator
) -> Result:
    year = choose_year(samples, options.year)
    gears, left_out = lay_out(samples, year, traits.linf, options)
    model = CatchCurve.of(gears, traits.linf, traits.m_over_k)
    posterior = _posterior(model, traits, options.draws, rng)
    by_chain = posterior.draws.shape[:2]
    values = model.values(posterior.draws).reshape(-1, len(model.parameters))
    l50 = draw_trait(traits.l50, 0.0, len(values), rng)
    f_m = model.f_m(values)
    status = {"spr": model.spr(values, l50, traits.l95_at(l50)), "f_m": f_m, "f_fmsy": f_m / FMSY_OVER_M}
    parameters = {each.name: column for each, column in zip(model.parameters, values.T, strict=True)}
    shown = values[:: max(1, len(values) // _SHOWN_DRAWS)]
    return Result(
        label=label,
        year=year,
        status=Status(**{name: Estimate.from_draws(draws) for name, draws in status.items()}),
        parameters={name: Estimate.from_draws(draws) for name, draws in parameters.items()},
        priors=remarks.priors(model, traits),
        converged=posterior.converged,
        diagnostics=posterior.diagnostics,
        length_fits=_length_fits(model, shown),
        curves={"selectivity": _selectivity(model, shown, traits, samples[0].unit)},
        draws={name: draws.reshape(by_chain) for name, draws in (status | parameters).items()},
        warnings=[*posterior.warnings, *left_out, *remarks.warnings(model, traits, values)],
        notes=remarks.notes(model, samples, options),
    )


def _posterior(model: CatchCurve, traits: LengthTraits, draws: int, rng: np.random.Generator) -> Posterior:
    def monitor(positions: FloatArray) -> dict[str, FloatArray]:
        values = model.values(positions).reshape(-1, positions.shape[-1])
        l50 = np.full(len(values), traits.l50.value)
        watched = {"spr": model.spr(values, l50, traits.l95_at(l50)), "f_m": model.f_m(values), "linf": values[:, LINF]}
        return {name: found.reshape(positions.shape[:2]) for name, found in watched.items()}

    target, starts = model.target(), model.starts(_STARTS, rng)
    try:
        return sample(target, starts, rng, monitor, draws=draws, max_steps=_STEPS_PER_DRAW * max(draws, 500))
    except ValueError as error:
        raise MethodError(str(error)) from error


def _length_fits(model: CatchCurve, values: FloatArray) -> list[LengthFit]:
    catches = model.catches(values)
    shares = (catches / catches.sum(axis=-1, keepdims=True)).mean(axis=1)
    return [gear.sample.fit(0, fitted) for gear, fitted in zip(model.gears, shares, strict=True)]


def _selectivity(model: CatchCurve, values: FloatArray, traits: LengthTraits, unit: str) -> Curve:
    medians = model.by_gear(np.median(values, axis=0))
    lines = {
        gear.sample.name: partial(selectivity, gear.shape, own[1:])
        for gear, own in zip(model.gears, medians, strict=True)
    }
    return selectivity_curve(lines, traits, unit)
