"""The route from [at_age], which gives weight and F at age as they are."""

from fishstock import MethodError, Stock
from fishstock_ypr.basis import Basis, Fishing, table_doubts
from fishstock_ypr.biology import maturity
from fishstock_ypr.thompson_bell import age_step


def from_table(stock: Stock, m: float) -> Basis:
    table, life = stock.at_age, stock.life_history
    if table is None:
        raise MethodError("it needs [at_age].")
    mature, step = maturity(life, table.ages, whole_steps=True), age_step(table.ages)
    notes = ["Route: the weights and the current F at age were taken from [at_age]."]
    if abs(step - 1) > 0.02:
        notes.append(
            f"SSB per recruit adds up the mean biomass of steps of {step:.3g} years, so it is {1 / step:.3g} times the "
            "standing biomass per yearly recruit. The SSB in [recruitment] must be on the same footing."
        )
    return Basis(
        ages=table.ages,
        weights=table.weights,
        spawning=table.weights * mature,
        fishing=lambda _: Fishing(table.f),
        line="length" if table.from_lengths else "age",
        year=table.year,
        notes=notes,
        warnings=table_doubts(table.ages, mature, life, m, "Add older ages."),
    )
