"""Fit the 400 training stocks of CMSY++, and count the fits that converge.

    python benchmarks/convergence_400.py FOLDER [METHOD]...

FOLDER holds Train_Catch_9e.csv and Train_ID_9e.csv. No fit may crash, 95% of each method's must converge, and the rest
must carry a warning.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fishstock
from fishstock import Stock
from fishstock.readers import import_cmsy

NEEDED_SHARE = 0.95


def training_stocks(folder: Path) -> list[Stock]:
    with tempfile.TemporaryDirectory() as out:
        imported = import_cmsy(folder / "Train_Catch_9e.csv", folder / "Train_ID_9e.csv", out)
        return [fishstock.load(one.path) for one in imported if one.path]


def study(method: str, stocks: list[Stock], seed: int) -> bool:
    """Print each fit that fell short, and a summary. Return whether the method passes."""
    fishstock.assess(stocks[0], methods=[method])  # loads the compiled code
    seconds, converged, failed, silent, divergent = [], 0, 0, 0, 0
    for stock in stocks:
        began = time.process_time()
        result = fishstock.assess(stock, methods=[method], seed=seed).results[0]
        if result.state == "skipped":
            continue
        seconds.append(time.process_time() - began)
        converged += bool(result.converged)
        failed += result.state == "failed"
        silent += result.state == "ok" and not result.converged and "did not converge" not in " ".join(result.warnings)
        divergent += "diverged" in " ".join(result.warnings)
        if not result.converged:
            print(f"  {stock.name}: {result.reason or dict(result.diagnostics)}", flush=True)
    median, slow, slowest = np.quantile(seconds, [0.5, 0.95, 1])
    print(
        f"{method}: {converged} of {len(seconds)} fits converged, {failed} failed, {silent} fell short in silence, "
        f"{divergent} warned of divergences, {len(stocks) - len(seconds)} stocks were skipped. "
        f"CPU seconds a fit: median {median:.2f}, 95th percentile {slow:.2f}, largest {slowest:.1f}.",
        flush=True,
    )
    return converged >= NEEDED_SHARE * len(seconds) and not failed and not silent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("methods", nargs="*", default=["cmsypp", "bsm", "jabba"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="fit only every Nth stock")
    arguments = parser.parse_args()
    stocks = training_stocks(arguments.folder)[:: arguments.every]
    passes = [study(method, stocks, arguments.seed) for method in arguments.methods]
    return int(not all(passes))


if __name__ == "__main__":
    sys.exit(main())
