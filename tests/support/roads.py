"""The simulated roads on which estimators are judged."""

from functools import cache
from pathlib import Path

from probewave.data.bundled import load_road

ROAD_FOLDER = Path(__file__).parents[2] / "benchmarks" / "roads"
ROAD_NAMES = ("one_lane", "free_flow", "incident", "ramps", "undercount")


@cache
def road(name):
    """One of ``ROAD_NAMES``, which have probes and a detector, or "wide_corridor", which has stations and ramps."""
    return load_road(ROAD_FOLDER / f"{name}.npz")
