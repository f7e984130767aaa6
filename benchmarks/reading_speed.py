"""Filter one species out of a large CSV, against `pandas.read_csv` on the same file.

    python benchmarks/reading_speed.py [--rows 2000000] [--species 20]

The table is made up, in the layout of IOTC's catches. Each reading is a process of its own, timed in CPU seconds after
its imports; memory is its peak above what the imports took. It exits 1 if fishstock takes over three times as long as
pandas or more memory, or if ten times the rows cost over fifteen times the time.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

MOST_RATIO, MOST_GROWTH, REPEATS = 3, 15, 3
HEADER = "YEAR,QUARTER,FISHING_GROUND_CODE,FLEET_CODE,GEAR_CODE,SPECIES_CODE,CATCH\n"


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    total: float


def write_table(path: Path, rows: int, species: int) -> float:
    """Write the table, in which COM is a fleet too, and return the total catch of the species COM."""
    rng, total = random.Random(1), 0.0
    codes = ["COM", *(f"S{number:02}" for number in range(1, species))]
    fleets = ["COM", *(f"F{number:02}" for number in range(1, 25))]
    with path.open("w", encoding="utf-8") as file:
        file.write(HEADER)
        for row in range(rows):
            rest, code = divmod(row, species)
            rest, year = divmod(rest, 70)
            rest, fleet = divmod(rest, len(fleets))
            ground, quarter = divmod(rest, 4)
            catch = round(rng.lognormvariate(3, 2), 2)
            total += catch * (code == 0)
            file.write(f"{1950 + year},Q{quarter + 1},{6100000 + ground},{fleets[fleet]},GILL,{codes[code]},{catch}\n")
    return total


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def reader(name: str) -> Callable[[str], float]:
    if name == "pandas":
        import pandas as pd

        return lambda path: float(len(pd.read_csv(path)))
    from fishstock.readers import read_catch

    return lambda path: float(read_catch(path, where={"SPECIES_CODE": "COM"}).values.sum())


def measure_here(name: str, path: str) -> Cost:
    read = reader(name)
    before, started = peak_megabytes(), time.process_time()
    total = read(path)
    return Cost(time.process_time() - started, peak_megabytes() - before, total)


def measure(name: str, path: Path) -> Cost:
    command = [sys.executable, __file__, "--measure", name, str(path)]
    return min(Cost(*json.loads(subprocess.check_output(command))) for _ in range(REPEATS))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=2_000_000)
    parser.add_argument("--species", type=int, default=20)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(json.dumps(measure_here(*arguments.measure)))
        return 0
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        total = write_table(large, arguments.rows, arguments.species)
        write_table(small, arguments.rows // 10, arguments.species)
        print(f"{arguments.rows:,} rows, {large.stat().st_size / 1e6:.0f} MB, one species of {arguments.species}")
        ours, theirs, tenth = measure("fishstock", large), measure("pandas", large), measure("fishstock", small)
    for name, cost in [("pandas.read_csv", theirs), ("fishstock", ours), ("a tenth of the rows", tenth)]:
        print(f"{name:<20} {cost.seconds:6.2f} s {cost.megabytes:6.0f} MB")
    ratio, growth = ours.seconds / theirs.seconds, ours.seconds / tenth.seconds
    is_right = math.isclose(ours.total, total)
    print(f"Time against pandas: {ratio:.2f}. Ten times the rows: {growth:.1f} times. Right total: {is_right}.")
    return 0 if is_right and ratio <= MOST_RATIO and growth <= MOST_GROWTH and ours.megabytes < theirs.megabytes else 1


if __name__ == "__main__":
    sys.exit(main())
