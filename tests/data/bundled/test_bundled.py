from pathlib import Path

import numpy as np
import pytest

from probewave.data import bundled
from probewave.data.bundled import simulated_hour
from support.roads import ROAD_FOLDER, ROAD_NAMES, road

every_road = pytest.mark.parametrize("name", ["hour", *ROAD_NAMES])


def study_named(name):
    return simulated_hour() if name == "hour" else road(name)


def passings(tracks, position):
    return np.array([track.crossing_time(position) for track in tracks])


def true_count(study, detector):
    times = passings(study.truth, detector.position)
    return np.searchsorted(np.sort(times[times >= 0]), detector.t)


def speeds_at(study, position):
    """Mean speed over the 100 m before ``position`` in each 10 s, all lanes together."""
    t, distance, duration = [], [], []
    for track in study.truth:
        inside = np.flatnonzero((track.x[:-1] >= position - 100) & (track.x[:-1] < position))
        t.append(track.t[inside])
        distance.append(np.diff(track.x)[inside])
        duration.append(np.diff(track.t)[inside])
    edges = np.arange(0, study.period[1] + 1, 10)
    metres, seconds = (
        np.histogram(np.concatenate(t), edges, weights=np.concatenate(values))[0] for values in (distance, duration)
    )
    return metres / np.where(seconds > 0, seconds, np.nan)


def trip_speeds(study):
    """Entry times and mean speeds of the vehicles that cross the whole section, in order of entry."""
    entry, leaving = (passings(study.truth, position) for position in study.section)
    order = [i for i in np.argsort(entry) if np.isfinite(leaving[i] - entry[i])]
    return entry[order], (study.section[1] - study.section[0]) / (leaving - entry)[order]


def overtaking_share(study):
    """The share of vehicles that leave the section before the vehicle that entered just ahead of them."""
    entry, speed = trip_speeds(study)
    return np.mean(np.diff(entry + study.section[1] / speed) < 0)


def congested_spreads(study):
    """Relative mean absolute deviation of travel time in each slow group of vehicles that enter in the same 30 s."""
    entry, speed = trip_speeds(study)
    groups = [1 / speed[entry // 30 == i] for i in np.unique(entry // 30)]
    return [np.abs(paces / paces.mean() - 1).mean() for paces in groups if paces.mean() > 1 / 18.5]


def test_the_hour_is_shaped_like_the_papers():
    hour = simulated_hour()
    assert (hour.name, hour.section, hour.period) == ("Simulated hour", (0, 5550), (0, 3600))
    assert hour.frame.timezone is None
    assert hour.detector.position == 0
    assert set(np.diff(hour.detector.t)) == {30}
    assert 4800 < hour.detector.counts.sum() < 5200
    assert hour.preset == {"selection": "even", "train_count": 44, "sample_interval": 60.0, "sample_jitter": 0.5}


def test_the_hours_probes_enter_within_it_and_cross_the_whole_section():
    probes = simulated_hour().probes
    assert len(probes) == 97
    assert {gap for probe in probes for gap in np.diff(probe.t)} == {3, 4}
    assert ((passings(probes, 0) > 0) & (passings(probes, 0) < 3600)).all()
    assert np.isfinite(passings(probes, 5550)).all()


def test_the_hour_is_shared_and_cannot_be_changed():
    hour = simulated_hour()
    assert hour is simulated_hour()
    with pytest.raises(TypeError):
        hour.preset["train_count"] = 1
    with pytest.raises(ValueError, match="read-only"):
        hour.truth[0].x[0] = 0


def test_the_hour_flows_freely_then_queues_then_recovers():
    entry, speed = trip_speeds(simulated_hour())
    assert 25 < speed[entry < 300].mean() < 32
    assert speed[(entry > 1500) & (entry < 2000)].mean() < 14
    assert 25 < speed[entry > 3300].mean() < 32


def test_vehicles_that_enter_the_hours_queue_together_take_similar_times():
    spreads = congested_spreads(simulated_hour())
    assert len(spreads) > 50
    assert 0.03 < np.mean(spreads) < 0.06
    # Where a stoppage splits a group, some of it waits and some does not.
    assert max(spreads) < 0.15


def test_the_hours_queue_spares_the_detector():
    assert np.nanmin(speeds_at(simulated_hour(), 50)) > 18


def test_stop_and_go_waves_run_backwards_at_a_realistic_speed():
    downstream, upstream = speeds_at(simulated_hour(), 5300), speeds_at(simulated_hour(), 4100)
    for speeds in (downstream, upstream):
        slow = speeds[(speeds < 6) | (speeds > 12)] < 6
        assert np.count_nonzero(slow[1:] & ~slow[:-1]) >= 4
    lag = max(range(10, 45), key=lambda lag: np.corrcoef(downstream[90:230], upstream[90 + lag : 230 + lag])[0, 1])
    assert 4 <= 1200 / (10 * lag) <= 6


def test_the_files_are_small():
    assert sum(path.stat().st_size for path in Path(bundled.__file__).parent.glob("*.npz")) < 3e6
    assert max((ROAD_FOLDER / f"{name}.npz").stat().st_size for name in ROAD_NAMES) < 400e3


@every_road
def test_a_road_says_that_it_is_simulated(name):
    study = study_named(name)
    assert study.simulated
    assert "Simulated" in study.name
    assert "SUMO" in study.credit


@every_road
def test_counts_agree_with_the_truth(name):
    study = study_named(name)
    assert study.checks
    for detector in study.checks if name == "undercount" else (study.detector, *study.checks):
        # The stored truth is thinned and rounded, which can move a vehicle across an interval's edge.
        assert np.abs(detector.cumulative - true_count(study, detector)).max() <= 3


@every_road
def test_the_road_is_full_at_the_start_and_no_vehicle_jumps(name):
    study = study_named(name)
    start = np.array([track.position(0) for track in study.truth])
    assert np.histogram(start[np.isfinite(start)], 3, study.section)[0].min() > 0
    assert max((np.diff(track.x) / np.diff(track.t)).max() for track in study.truth) < 42


@every_road
def test_probes_are_true_vehicles_with_unbiased_noise(name):
    study = study_named(name)
    truth = {track.id: track for track in study.truth}
    assert len(truth) == len(study.truth)
    errors = np.concatenate([probe.x - truth[probe.id].position(probe.t) for probe in study.probes])
    assert abs(errors.mean()) < 0.2
    assert 2 < errors.std() < 4


@pytest.mark.parametrize("name", ROAD_NAMES)
def test_benchmark_roads_have_enough_probes(name):
    study = road(name)
    assert len(study.probes) >= 150
    assert 0.08 < len(study.probes) / len(study.truth) < (0.2 if name == "one_lane" else 0.12)


@every_road
def test_vehicles_overtake_wherever_there_is_a_second_lane(name):
    share = overtaking_share(study_named(name))
    assert share == 0 if name == "one_lane" else share > 0.2


@pytest.mark.parametrize("name", ROAD_NAMES)
def test_only_the_free_flow_road_is_never_congested(name):
    slowest = np.nanmin(speeds_at(road(name), 2400))
    assert slowest > 20 if name == "free_flow" else slowest < 8


@pytest.mark.parametrize("name", ["incident", "ramps", "undercount"])
def test_a_long_queue_holds_up_all_lanes_alike_and_then_clears(name):
    spreads = congested_spreads(road(name))
    assert len(spreads) > 35
    assert np.mean(spreads) < 0.12
    entry, speed = trip_speeds(road(name))
    assert speed[entry > road(name).period[1] - 60].mean() > 25


def test_the_incident_stops_traffic_and_then_clears():
    speeds = speeds_at(road("incident"), 2800)
    assert np.nanmin(speeds[:40]) > 20
    assert speeds[65:85].max() < 4
    assert np.nanmin(speeds[130:]) > 18


def test_probes_join_and_leave_by_the_ramps():
    study = road("ramps")
    enters, leaves = (np.isfinite(passings(study.probes, position)) for position in study.section)
    assert np.count_nonzero(enters & ~leaves) > 15
    assert np.count_nonzero(~enters & leaves) > 15


def test_the_undercounting_detector_stands_mid_section_and_misses_15_percent():
    study = road("undercount")
    assert study.detector.position == np.mean(study.section)
    assert study.detector.counts.sum() / true_count(study, study.detector)[-1] == pytest.approx(0.85, abs=0.015)
