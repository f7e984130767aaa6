"""Write this folder's tables again, and print the truth that its README gives. Run: python generate.py"""

import csv
from collections.abc import Iterable
from pathlib import Path

import fishstock
from fishstock.testing import simulate

HERE = Path(__file__).parent

LIFE_HISTORY = fishstock.LifeHistory(
    linf=100, k=0.15, t0=0, m=0.2, l50=50, l95=58, max_age=27, weight_a=1e-5, weight_b=3, steepness=0.8
)


def write(path: Path, header: list[object], *columns: Iterable[float]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = ([f"{value:g}" for value in row] for row in zip(*columns, strict=True))
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main(folder: Path = HERE) -> None:
    stock, truth = simulate(LIFE_HISTORY, observe=["catch", "index", "lengths", "at_age"], seed=1)
    assert stock.catch and stock.at_age
    [index], [lengths], ages = stock.indices, stock.lengths, stock.at_age
    write(folder / "catch.csv", ["year", "catch"], stock.catch.years, stock.catch.values.round())
    write(folder / "cpue.csv", ["year", "cpue"], index.years, index.values.round(3))
    write(folder / "lengths.csv", ["length", *lengths.years], lengths.mids, *lengths.counts)
    write(folder / "at-age.csv", ["age", "weight", "f"], ages.ages, ages.weights.round(3), ages.f.round(4))
    last = [f"{values[-1]:.2f}" for values in (truth.b_bmsy, truth.f_fmsy, truth.depletion, truth.spr, truth.f_m)]
    print(f"| {' | '.join(last)} | {truth.msy:,.0f} t |")


if __name__ == "__main__":
    main()
