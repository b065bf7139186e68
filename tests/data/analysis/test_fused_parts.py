"""Each part of fused earns its place: on the road that needs it most, the error is greater without it."""

from functools import cache, partial

import numpy as np
import pytest

from probewave.data import Settings, reconstruct
from support import accuracy, corridors
from support.fused_parts import JOINING_RULES, PROBE_RULES, STATION_RULES

pytestmark = pytest.mark.slow
SEEDS = range(300, 310)  # the benchmark's


def trips(name, share, interval):
    study = accuracy.simulated(name)
    splits = accuracy.random_splits(study, share, interval, SEEDS)
    return accuracy.mean_mape(accuracy.results(study, splits, ["fused"])["fused"])


def us101_trips():
    return accuracy.mean_mape(accuracy.results(accuracy.us101(), accuracy.us101_splits(12), ["fused"])["fused"])


def us101_speeds():
    return accuracy.us101_field_errors("fused", (0, 500))["speed"]


def cameras(which, minutes=None):
    return corridors.camera_errors("2024-07-11", 1, "fused", minutes)[which]


def corridor(error, **settings):
    result = reconstruct(corridors.simulated("corridor"), Settings(selection="even", **settings))
    return corridors.truth_errors("corridor", result)[error]


SPEEDS, TRIPS = partial(cameras, 0), partial(cameras, 1)
SPARSE_LANE, SPEEDS_WITH_PROBES, TRIPS_WITH_PROBES = (
    partial(trips, "one_lane", 0.0088, 60),
    partial(SPEEDS, 5),
    partial(TRIPS, 5),
)
ERRORS = {
    "Along the waves": us101_speeds,
    "The detector's waves": us101_trips,
    "A queue serves by count": SPARSE_LANE,
    "The starting weights": SPARSE_LANE,
    "A clear probe bounds its neighbours": partial(trips, "incident", 0.0088, 0),
    "A second mixture for the shape": us101_speeds,
    "Delay between fixes follows the neighbours": partial(trips, "one_lane", 0.05, 60),
    "Speed from occupancy": TRIPS,
    "Clocks and places": SPEEDS,
    "Noisy stations weigh less": SPEEDS,
    "The free wave": partial(corridor, "speed"),
    "The stations' steady bias": SPEEDS_WITH_PROBES,
    "The probes' waves": SPEEDS_WITH_PROBES,
    "Paths between fixes follow the stations": partial(corridor, "travel time", train_count=40, sample_interval=60),
    "Missed delay": TRIPS_WITH_PROBES,
    "The probes' own share": TRIPS_WITH_PROBES,
    "Probes move a trip only so far": partial(corridor, "speed", train_count=5),
    "Driving again": SPEEDS_WITH_PROBES,
}
RULES = PROBE_RULES | STATION_RULES | JOINING_RULES
whole = cache(lambda error: error())


@pytest.mark.parametrize("rule", RULES)
def test_the_error_is_greater_without(rule):
    error = whole(ERRORS[rule])
    with RULES[rule]:
        assert np.isfinite(error) and ERRORS[rule]() > 1.01 * error
