"""Train and score the classifiers behind the default depletion priors of CMSY++ and BSM.

    python plugins/cmsypp/training/train_depletion_classifiers.py DATA_FOLDER [--write]

DATA_FOLDER holds Train_Catch_9e.csv, Train_ID_9e.csv and depletion.csv. Without --write it only prints the scores.
"""

import argparse
import json
from collections.abc import Set
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fishstock.model import FloatArray, IntArray
from fishstock_cmsypp.classifier import BMSY_OVER_K, Weights, regress
from fishstock_cmsypp.features import features

CREDIT = (
    "Trained on the catches and BSM estimates of B/k of 400 stocks, from Froese et al. (2023), Asian Fisheries Science "
    "36: 164-182, and github.com/SISTA16/cmsyPlusPlus at 0c14842."
)
WEIGHTS_FILE = Path(__file__).parents[1] / "src" / "fishstock_cmsypp" / "depletion_weights.json"
TIMES = ("start", "mid", "end")
PENALTIES = (1, 3, 10, 30, 100, 300, 1000)
FOLDS = 10
SEED = 1


@cache
def read(data_folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each stock's features, and its genus and depletions."""
    catches, stocks, labels = (
        pd.read_csv(data_folder / name, encoding="latin-1")
        for name in ("Train_Catch_9e.csv", "Train_ID_9e.csv", "depletion.csv")
    )
    by_stock = catches.set_index("yr").groupby("Stock")["ct"]
    inputs = [
        features(by_stock.get_group(name).loc[first:last].to_numpy(float), middle - first)
        for name, first, middle, last in zip(
            labels["stock"], labels["first_year"], labels["mid_year"], labels["last_year"], strict=True
        )
    ]
    genera = stocks.set_index("Stock")["ScientificName"].str.split().str[0].str.capitalize()
    return pd.DataFrame(inputs), labels.assign(genus=labels["stock"].map(genera))


def genus_folds(genera: "pd.Series[str]") -> IntArray:
    """Deal the genera into folds at random, and return each stock's fold."""
    names, codes = np.unique(genera.to_numpy(str), return_inverse=True)
    return np.random.default_rng(SEED).permutation(names.size)[codes] % FOLDS


def ridge(inputs: FloatArray, labels: FloatArray, penalty: float) -> tuple[float, FloatArray]:
    """Return the intercept and coefficients of least squares with a penalty on the standardised coefficients."""
    mean, sd = inputs.mean(axis=0), inputs.std(axis=0)
    standard = (inputs - mean) / sd
    coefficients = np.linalg.solve(standard.T @ standard + penalty * np.eye(sd.size), standard.T @ labels) / sd
    return float(labels.mean() - mean @ coefficients), coefficients


def held_out_error(inputs: FloatArray, labels: FloatArray, folds: IntArray, penalty: float) -> float:
    error = 0.0
    for held in (folds == fold for fold in np.unique(folds)):
        intercept, coefficients = ridge(inputs[~held], labels[~held], penalty)
        error += float(np.sum((intercept + inputs[held] @ coefficients - labels[held]) ** 2))
    return error


def train(data_folder: str | Path, without_genera: Set[str] = frozenset()) -> Weights:
    """Return weights as `load_weights` does. Each penalty is chosen by cross-validation among the kept genera."""
    table, labels = read(Path(data_folder))
    kept = ~labels["genus"].isin([genus.capitalize() for genus in without_genera])
    inputs, folds = table[kept].to_numpy(), genus_folds(labels["genus"][kept])
    weights = {}
    for time in TIMES:
        depletion = labels[f"depletion_{time}"][kept].to_numpy()
        errors = [held_out_error(inputs, depletion, folds, penalty) for penalty in PENALTIES]
        intercept, coefficients = ridge(inputs, depletion, PENALTIES[np.argmin(errors)])
        names, values = ["intercept", *table.columns], [intercept, *coefficients]
        weights[time] = {name: round(float(value), 6) for name, value in zip(names, values, strict=True)}
    return weights


def score(data_folder: Path) -> None:
    """Print the accuracy on genera that were held out of training and tuning, beside that of a constant guess."""
    table, labels = read(data_folder)
    folds = genus_folds(labels["genus"])
    trained = [train(data_folder, set(labels["genus"][folds == fold])) for fold in range(FOLDS)]
    print(f"{len(labels)} stocks of {labels['genus'].nunique()} genera, in {FOLDS} folds")
    for time in TIMES:
        truth = labels[f"depletion_{time}"].to_numpy() > BMSY_OVER_K
        rows = zip(folds, table.to_dict("records"), strict=True)
        above = np.array([regress(trained[fold][time], row) > BMSY_OVER_K for fold, row in rows])
        commoner = np.array([truth[folds != fold].mean() > 0.5 for fold in folds])
        print(
            f"{time}: right {np.mean(above == truth):.1%}, commoner class {np.mean(commoner == truth):.1%}; "
            f"finds {np.sum(above & truth)} of {truth.sum()} above Bmsy, with {np.sum(above & ~truth)} false"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Train and score the depletion classifiers.")
    parser.add_argument("data_folder", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the package's weights")
    arguments = parser.parse_args()
    score(arguments.data_folder)
    if arguments.write:
        text = json.dumps({"credit": CREDIT, "weights": train(arguments.data_folder)}, indent=1)
        WEIGHTS_FILE.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
