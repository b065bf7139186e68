"""Run the two simulated corridors with and without some changes, and store what each change did.

    pip install -e ".[simulate]"
    python scripts/simulate_twins.py [--repeats N]

The first run of each is the twin of the stored road. Repeats have the same trips and other drivers, and show how much
of a change is chance.
"""

import argparse
import json
from pathlib import Path

from roads.changes import CHANGES
from roads.corridors import CORRIDORS
from roads.measuring import CREDIT
from roads.sumo_run import total_travel

TWINS = Path(__file__).parents[1] / "benchmarks" / "roads" / "twins.json"
SEED_STEP = 100  # between repeats, which keeps their seeds clear of the other roads'


def main() -> None:
    parser = argparse.ArgumentParser(description="Simulate the corridors' twins with SUMO.")
    parser.add_argument("--repeats", type=int, default=0, help="further runs with other drivers (default: none)")
    twins = {
        (road, name): {"road": road, "change": name, "scenario": {"start_from": "replay", **scenario}}
        | {"added_vehicle_hours": [], "added_vehicle_kilometres": []}
        for road, changes in CHANGES.items()
        for name, (_, scenario) in changes.items()
    }
    for repeat in range(parser.parse_args().repeats + 1):
        for road, changes in CHANGES.items():
            seed = CORRIDORS[road].seed + SEED_STEP * repeat
            hours, kilometres = total_travel(CORRIDORS[road], seed)
            for name, (layout, _) in changes.items():
                changed, twin = total_travel(layout, seed), twins[road, name]
                twin["added_vehicle_hours"].append(round(changed[0] - hours, 2))
                twin["added_vehicle_kilometres"].append(round(changed[1] - kilometres, 1))
                print(f"{road}, {name}, seed {seed}: {changed[0] - hours:+.1f} vehicle-hours", flush=True)
                rows = ",\n".join(json.dumps(each) for each in twins.values() if each["added_vehicle_hours"])
                TWINS.write_text(f'{{"credit": "{CREDIT}", "twins": [\n{rows}\n]}}\n')


if __name__ == "__main__":
    main()
