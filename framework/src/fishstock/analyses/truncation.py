"""A stock as it would have stood some years earlier."""

from attrs import evolve

from fishstock.model import AbundanceIndex, CatchAtAge, CatchSeries, LengthFrequency, Priors, Stock


def until(stock: Stock, year: int) -> Stock:
    """Return the stock without its data after `year`.

    The user's end depletion range moves to the new last year. A middle range is dropped once the end reaches its year.
    """
    catch = stock.catch and _catch(stock.catch, year)
    return evolve(
        stock,
        catch=catch,
        indices=[_index(index, year) for index in stock.indices],
        lengths=[cut for sample in stock.lengths if (cut := _lengths(sample, year))],
        catch_at_age=stock.catch_at_age and _catch_at_age(stock.catch_at_age, year),
        priors=_priors(stock.priors, year) if stock.catch and year < stock.catch.years[-1] else stock.priors,
        evidence=(),
        scenarios=(),
    )


def _priors(priors: Priors, year: int) -> Priors:
    if priors.mid_year is None or priors.mid_year < year:
        return priors
    return evolve(priors, mid_year=None, depletion_mid="none" if priors.depletion_mid else None)


def _catch(catch: CatchSeries, year: int) -> CatchSeries | None:
    kept = catch.years <= year
    filled = [one for one in catch.filled_years if one <= year]
    return (
        evolve(catch, years=catch.years[kept], values=catch.values[kept], filled_years=filled) if kept.any() else None
    )


def _index(index: AbundanceIndex, year: int) -> AbundanceIndex:
    kept = index.years <= year
    if not kept.any():  # Options may name this index, so it stays, with one zero, which means a missing value.
        return evolve(index, years=[year], values=[0], se=None)
    se = None if index.se is None else index.se[kept]
    return evolve(index, years=index.years[kept], values=index.values[kept], se=se)


def _catch_at_age(table: CatchAtAge, year: int) -> CatchAtAge | None:
    kept = table.years <= year
    return evolve(table, years=table.years[kept], numbers=table.numbers[kept]) if kept.any() else None


def _lengths(sample: LengthFrequency, year: int) -> LengthFrequency | None:
    kept, dated = sample.years <= year, sample.dated
    if dated is not None:
        early = dated.times < year + 1
        catches = None if dated.catches is None else dated.catches[early]
        dated = (
            evolve(dated, times=dated.times[early], counts=dated.counts[early], catches=catches)
            if early.any()
            else None
        )
    return evolve(sample, years=sample.years[kept], counts=sample.counts[kept], dated=dated) if kept.any() else None
