"""Regenerate the bundled roads and the benchmark roads from their seeds.

    pip install -e ".[simulate]"
    python scripts/simulate_roads.py [NAME ...]

With no name, all are made. The same SUMO and NumPy versions give the same files.
"""

import argparse
from pathlib import Path

from roads.corridors import CORRIDORS
from roads.measuring import measure
from roads.sections import SECTIONS
from roads.sumo_run import simulate

from probewave.data.bundled.road_file import save_road

PROJECT = Path(__file__).parents[1]
LAYOUTS = SECTIONS | CORRIDORS
BUNDLED = ("simulated_hour", "simulated_corridor")  # These ship in the package. The others serve the benchmarks.


def main() -> None:
    parser = argparse.ArgumentParser(description="Regenerate the simulated roads with SUMO.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(LAYOUTS)}")
    names = parser.parse_args().names or list(LAYOUTS)
    if unknown := [name for name in names if name not in LAYOUTS]:
        parser.error(f"There is no road {unknown[0]!r}. Choose from {', '.join(LAYOUTS)}.")
    for name in names:
        path = PROJECT / ("data/bundled" if name in BUNDLED else "benchmarks/roads") / f"{name}.npz"
        study = measure(LAYOUTS[name], simulate(LAYOUTS[name]))
        save_road(study, path)
        print(f"{name}: {study.detector.counts.sum():.0f} vehicles counted, {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
