"""The simulator against closed forms and its own bookkeeping."""

import subprocess
import sys

import numpy as np
import pytest

from fishstock import InputError, LifeHistory
from fishstock.testing import simulate

EXACT = {"recruitment_sd": 0, "catch_sd": 0, "index_sd": 0}
EVERYTHING = ["catch", "index", "dated_lengths", "catch_at_age", "at_age", "recruitment"]


def test_an_unfished_stock_stays_unfished():
    stock, truth = simulate(f_fmsy=np.zeros(20), observe=EVERYTHING, **EXACT)
    assert truth.depletion == pytest.approx(1)
    assert truth.spr == pytest.approx(1)
    assert not stock.catch.values.any()
    assert not stock.lengths[0].counts.any()


def test_fishing_at_fmsy_leads_to_msy_and_bmsy():
    stock, truth = simulate(f_fmsy=np.ones(120), msy=500, **EXACT)
    assert stock.catch.values[-1] == pytest.approx(500, rel=1e-4)
    assert truth.b_bmsy[-1] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("level", [0.9, 1.1])
def test_no_other_steady_f_yields_as_much(level):
    _, truth = simulate(f_fmsy=[level] * 5, start_f_fmsy=level, **EXACT)
    assert truth.catch == pytest.approx(truth.catch[0])
    assert 0.98 * truth.msy < truth.catch[0] < truth.msy


def test_spr_has_its_closed_form_when_every_fish_is_selected_and_mature():
    life = LifeHistory(linf=100, k=50, t0=-1, m=0.2, l50=1, l95=2, max_age=150)
    _, truth = simulate(life, [0.5], **EXACT)
    z = 0.2 * (1 + truth.f_m[0])
    assert truth.spr[0] == pytest.approx(np.expm1(0.2) / np.expm1(z))


def test_a_catch_curve_gives_the_true_total_mortality():
    stock, truth = simulate(f_fmsy=[1] * 3, start_f_fmsy=1, observe=["catch_at_age"], fish=10**9, **EXACT)
    slope = np.polyfit(np.arange(11, 16), np.log(stock.catch_at_age.numbers[-1, 11:16]), 1)[0]
    assert -slope == pytest.approx(0.2 + truth.fmsy, rel=0.005)


def test_the_lengths_weigh_what_was_landed():
    stock, truth = simulate(observe=EVERYTHING, fish=10**7, class_width=1)
    sample = stock.lengths[0]
    mean_kg = np.average(1e-5 * sample.mids**3, weights=sample.counts[-1])
    assert stock.catch_at_age.numbers[-1].sum() * mean_kg / 1000 == pytest.approx(truth.catch[-1], rel=0.002)
    assert sample.dated.counts[-4:].sum(axis=0) == pytest.approx(sample.counts[-1])
    assert sample.dated.catches[-4:].sum() == pytest.approx(truth.catch[-1])


def test_an_exact_index_is_catch_over_f_with_its_creep():
    stock, truth = simulate(creep=0.02, index_years=40, **EXACT)
    catchability = stock.indices[0].values * 0.98 ** np.arange(40) / (truth.catch / truth.f_fmsy)
    assert catchability == pytest.approx(catchability[0])


def test_a_dome_spares_the_old_fish():
    flat, dome = (simulate(dome_sd=sd)[1].f_at_age[-1] for sd in (None, 15))
    assert flat[-1] == pytest.approx(flat.max())
    assert dome[-1] < 0.1 * dome.max()


def test_the_seed_alone_sets_the_population():
    stock, truth = simulate(seed=5)
    assert stock == simulate(seed=5)[0] != simulate(seed=6)[0]
    assert (truth.b_bmsy == simulate(seed=5, observe=["lengths"])[1].b_bmsy).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"observe": ["length"]}, "Did you mean 'lengths'"),
        ({"f_fmsy": [1, -1]}, "f_fmsy: must be a list"),
        ({"life_history": LifeHistory(linf=50)}, "needs linf, k, m"),
        ({"selectivity": (40, 30)}, "must be below"),
        ({"start_f_fmsy": 100, "selectivity": (10, 12)}, "no stock survives"),
        ({"index_years": 0}, "index_years: must be above 0"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**arguments)


def test_simulating_needs_numpy_alone():
    code = (
        "import sys, fishstock.testing as t; t.simulate(); print({'hypothesis', 'scipy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
