from dataclasses import replace

import numpy as np
import pytest

from probewave.data import Scenario, read_study, reconstruct, what_if
from probewave.solver import Clearance, Incident, LaneChange
from probewave.solver.simulation.replay.alternatives import alternatives, answer_range
from support.replay_roads import PERIODS, bottleneck, delay, plain_road
from support.shared import shared_file


def two_bottlenecks():
    """The first lets 0.55 veh/s through. The second can take 0.6, but only 0.48 once it has broken down."""
    road = plain_road(np.repeat([0.5, 0.75, 0.5], [2, 6, PERIODS - 8]))
    first = replace(bottleneck(0.55), node=4, position=800.0)
    return replace(road, bottlenecks=(first, bottleneck(0.48, PERIODS - 1, recurring=True, drop=0.2)))


def answer_and_range(road, event):
    roads = [road, *alternatives(road)]
    baselines = np.array([delay(each) for each in roads]) / 3600
    answers = np.array([delay(each, event) for each in roads]) / 3600 - baselines
    return answers[0], *answer_range(road, answers, baselines, 0.0)


def test_delay_that_rests_on_a_breakdown_that_was_not_seen_may_be_a_saving():
    added, low, high = answer_and_range(two_bottlenecks(), Clearance(800, 0, 1800))
    # By queueing theory, the burst's queue grows for 180 s and drains at 0.05 veh/s behind the first bottleneck, or
    # at 0.1 veh/s behind a second one that holds up.
    before, after = 36 * (180 + 720) / 2, 27 * (180 + 270) / 2
    assert 5 < added < high and low == pytest.approx((after - before) / 3600, rel=0.02)


def test_a_closure_on_the_same_road_still_surely_adds_delay():
    added, low, _ = answer_and_range(two_bottlenecks(), Incident(1800, 300, 600, 0.0))
    assert 0 < low < added


def test_a_saving_that_rests_on_preventing_a_breakdown_may_be_none():
    road = two_bottlenecks()
    added, low, high = answer_and_range(replace(road, bottlenecks=road.bottlenecks[1:]), Incident(800, 0, 1800, 0.7))
    assert low < added < -5 and high > 0


def test_a_saving_that_rests_on_when_vehicles_reach_an_off_ramp_may_be_none():
    # For two minutes 30% of the traffic leaves before a lasting queue, and the closure holds vehicles back until then.
    road = plain_road(np.repeat([0.7, 0.45], [6, PERIODS - 6]), bottleneck=bottleneck(0.45))
    road.staying[14:18, 3] = 0.7
    added, _, high = answer_and_range(road, Incident(200, 340, 400, 0.0))
    assert added < -2 and high >= 0


def test_a_clearance_still_surely_saves_delay():
    added, _, high = answer_and_range(plain_road(bottleneck=bottleneck(0.3, 10, 30)), Clearance(1400, 0, 1800))
    assert added < high < 0


@pytest.mark.slow
def test_a_real_day_cannot_tell_whether_a_closure_helps():
    road = reconstruct(read_study(counts=shared_file("i24/stations_2024-07-11.csv.gz")))
    outcome = what_if(road, Scenario(events=[LaneChange(5000, 5500, 22500, 23500, -1)], start_from="replay"))
    assert outcome.added_delay < 0 < outcome.added_delay_range[1] and "The data cannot tell" in outcome.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("relief", [Clearance(18000, 22500, 25000), LaneChange(17000, 18500, 22500, 25000, 1)])
def test_a_real_day_cannot_tell_whether_early_relief_helps(relief):
    road = reconstruct(read_study(counts=shared_file("i24/stations_2024-07-11.csv.gz")))
    outcome = what_if(road, Scenario(events=[relief], start_from="replay"))
    low, high = outcome.added_delay_range
    assert low < 0 < outcome.added_delay < high and "The data cannot tell" in outcome.notes[0]
