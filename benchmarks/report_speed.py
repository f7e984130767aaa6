"""How long does a report take to draw, and how large is it?

    python benchmarks/report_speed.py [EXAMPLE ...]

Each example is assessed with `--full`, and its report and export are then drawn from the saved JSON by `fishstock
report`, in a new process. Times are CPU seconds, with start-up and all worker processes. For scale,
each panel is set against a line with a band and a legend that matplotlib lays out by itself. It exits 1 if a
report takes over 10 s or 5 MB, or if `--full` on the Spanish mackerel and its report take over 60 s.
"""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

EXAMPLES = Path(__file__).parents[1] / "examples"
MOST_REPORT_SECONDS, MOST_MEGABYTES, MOST_FULL_SECONDS = 10, 5, 60


def run(*arguments: str | Path) -> tuple[float, float]:
    """Return the CPU seconds and the seconds on the clock that a command takes. Windows reports only the second."""
    before, started = os.times(), time.perf_counter()
    subprocess.run([sys.executable, "-m", "fishstock", *arguments], check=True, capture_output=True)
    after, clock = os.times(), time.perf_counter() - started
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu or clock, clock


def plain_panel_seconds() -> float:
    years, times = np.arange(1950, 2025), []
    for _ in range(9):
        started = time.process_time()
        figure = Figure(figsize=(3.5, 2.6), layout="constrained")
        axes = figure.add_subplot(title="Biomass", xlabel="Year", ylabel="B/Bmsy")
        axes.fill_between(years, np.sin(years), np.sin(years) + 1)
        axes.plot(years, np.sin(years) + 0.5, label="Median")
        axes.legend()
        figure.savefig(io.StringIO(), format="svg")
        times.append(time.process_time() - started)
    return float(np.median(times))


def measure(example: str, folder: Path, plain: float) -> bool:
    """Print one example's row, and tell whether it meets the aims."""
    saved, page = folder / f"{example}.json", folder / f"{example}.html"
    full_cpu, full_clock = run("assess", EXAMPLES / example / "stock.toml", "--full", "--json", saved)
    report, _ = run("report", saved, "--out", page)
    export, _ = run("report", saved, "--export", folder / example)
    panels, megabytes = page.read_text(encoding="utf-8").count("<img"), page.stat().st_size / 1e6
    print(
        f"{example:18}{panels:7}{megabytes:6.1f}{report:8.1f}{report / panels / plain:13.2f}{export:8.1f}"
        f"{full_cpu:8.1f}{full_clock:15.1f}"
    )
    in_time = example != "spanish-mackerel" or full_cpu + report <= MOST_FULL_SECONDS
    return report <= MOST_REPORT_SECONDS and megabytes <= MOST_MEGABYTES and in_time


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("examples", nargs="*", default=["spanish-mackerel", "simulated"], metavar="EXAMPLE")
    examples = parser.parse_args().examples
    plain = plain_panel_seconds()
    print(f"A plain matplotlib panel takes {1000 * plain:.0f} ms.")
    print(f"{'example':18} panels    MB  report  panel/plain  export  --full  --full, clock")
    with tempfile.TemporaryDirectory() as folder:
        met = [measure(example, Path(folder), plain) for example in examples]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
