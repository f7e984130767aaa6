"""How often CMSY's 95% intervals hold the truth, on the simulated stocks that come with CMSY++.

    python benchmarks/cmsy_recovery.py DATA_FOLDER

DATA_FOLDER holds SimCatchCPUE_4.csv and SimSpecCPUE_4_NA.csv, from github.com/SISTA16/cmsyPlusPlus. Each stock gets
the r range of its resilience. Its start and end ranges are whichever of CMSY's standard ranges has its midpoint nearest
to the true B/k, so they hold the truth but are not centred on it. There is no middle range, and k has its default.
Exits 1 if variant 2019 holds the true MSY for under 70% of the stocks under any seed.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock import CatchSeries, LifeHistory, MethodError, Priors, Stock
from fishstock_cmsy import CMSY
from fishstock_cmsy.options import Options

RANGES = ((0.01, 0.4), (0.2, 0.6), (0.4, 0.8), (0.5, 0.9), (0.8, 1.0))
SEEDS = 5
TARGET = 0.7


def standard_range(depletion: float) -> tuple[float, float]:
    holding = [limits for limits in RANGES if limits[0] <= depletion <= limits[1]]
    return min(holding, key=lambda limits: abs(sum(limits) / 2 - depletion))


def simulated_stocks(folder: Path) -> Iterator[tuple[Stock, dict[str, float]]]:
    series = pd.read_csv(folder / "SimCatchCPUE_4.csv", encoding="latin-1").groupby("Stock")
    for spec in pd.read_csv(folder / "SimSpecCPUE_4_NA.csv", encoding="latin-1").to_dict("records"):
        rows = series.get_group(spec["Stock"])
        start, end = rows["TB"].iloc[[0, -1]] / spec["true.k"]
        stock = Stock(
            name=spec["Stock"],
            catch=CatchSeries(rows["yr"], rows["ct"]),
            life_history=LifeHistory(resilience=spec["Resilience"].lower()),
            priors=Priors(
                depletion_start=standard_range(start), depletion_mid="none", depletion_end=standard_range(end)
            ),
        )
        yield stock, {"msy": spec["true.MSY"], "r": spec["true.r"], "k": spec["true.k"], "depletion": end}


def recover(stock: Stock, truth: dict[str, float], variant: str, seed: int) -> dict[str, float]:
    """Return whether each interval holds the truth. A failed fit holds nothing."""
    try:
        result = CMSY.fit(stock, Options(variant=variant), np.random.default_rng(seed))
    except MethodError:
        return dict.fromkeys(truth, 0.0) | {"failed": 1.0}
    found = {"msy": result.reference_points.msy, "depletion": result.status.depletion, **result.parameters}
    held = {name: float(found[name].low <= value <= found[name].high) for name, value in truth.items()}
    return held | {"failed": 0.0, "error": abs(found["msy"].value / truth["msy"] - 1)}


def main() -> int:
    parser = argparse.ArgumentParser(description="Recovery of simulated truth by CMSY.")
    parser.add_argument("data_folder", type=Path)
    stocks = list(simulated_stocks(parser.parse_args().data_folder))
    lowest = {}
    for variant in ("2017", "2019"):
        table = pd.DataFrame(
            {"seed": seed, "stock": stock.name, **recover(stock, truth, variant, seed)}
            for seed in range(SEEDS)
            for stock, truth in stocks
        )
        by_seed = table.groupby("seed")["msy"].mean()
        lowest[variant] = by_seed.min()
        print(f"Variant {variant}: {len(stocks)} simulated stocks, {SEEDS} seeds, {table['failed'].sum():.0f} failed")
        print(f"  MSY held for {by_seed.mean():.0%} ({by_seed.min():.0%} to {by_seed.max():.0%} by seed)")
        print("  " + ", ".join(f"{name} for {table[name].mean():.0%}" for name in ("r", "k", "depletion")))
        print(f"  median error of MSY {table['error'].median():.0%}")
        print("  MSY missed:", ", ".join(sorted(set(table["stock"][table["msy"] == 0]))))
    return int(lowest["2019"] < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
