import numpy as np

import fishstock
from fishstock import LengthFrequency, LifeHistory, Stock
from fishstock.model import Trait
from fishstock.testing import check_method
from fishstock_lbspr import LBSPR


def test_a_best_fit_that_most_refits_contradict_gives_an_even_chance():
    """Five fish, two of them far beyond an unsure linf, fit both a depleted and an unfished stock."""
    mids = np.arange(38, 139, 4)
    sample = LengthFrequency(mids=mids, years=[1975], counts=[np.isin(mids, [38, 46, 58]) + 2 * (mids == 138)])
    life = LifeHistory(linf=Trait(100, 0.25), k=0.2, m=0.3, l50=50, l95=58)
    stock = Stock(name="Simulated stock", lengths=[sample], life_history=life)
    [result] = fishstock.assess(stock, [LBSPR], seed=7).results
    assert result.status.spr.value < 0.4 < np.median(result.draws["spr"])
    assert result.p_overfished == 0.5
    assert any("opposite sides" in note for note in result.notes)
    check_method(LBSPR, stocks=[stock], seed=7)
