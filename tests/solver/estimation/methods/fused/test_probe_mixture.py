from functools import cache

import numpy as np
import pytest

from probewave.solver import Detector, Track
from probewave.solver.estimation.mesh_layout import lay_out
from probewave.solver.estimation.methods import METHODS
from probewave.solver.estimation.methods.fused.families import DetectorWaves, InPlace, ProbeWaves
from probewave.solver.estimation.methods.fused.kalman_smoother import NOISES
from support.traffic import ONE_LANE, model_road, observe, steady_detector, steady_track

NARROWEST = np.eye(NOISES.size)[0]


def fused(observations):
    return METHODS["fused"].run(observations, ONE_LANE, False)


def newell(n):
    """Vehicle ``n`` behind a leader at 10 m/s that stands from 150 s to 190 s at 1,500 m."""
    t, x = np.array([-500, 150, 190, 700]), np.array([-5000, 1500, 1500, 6600])
    return Track(str(n), t + n / ONE_LANE.k, x - n * ONE_LANE.s_min)


@cache
def stop_and_go(every):
    n = np.arange(0.0, 401)
    passing = np.array([newell(label).crossing_time(0) for label in n])
    return observe([newell(label) for label in n[5::every]], Detector(0, passing, np.diff(n)), (0.0, 2000.0))


def test_on_one_lane_a_stop_reaches_each_vehicle_where_newell_says():
    surface, truth = fused(stop_and_go(30)).surface, newell(80)
    t = np.linspace(*truth.crossing_time([0, 2000]), 200)
    assert np.abs(surface.position(t, 80) - truth.position(t)).max() < 40
    assert surface.speed(170 + 80 / ONE_LANE.k, 80) < 1.5
    assert surface.travel_time(80, 0, 2000) == pytest.approx(240, rel=0.01)


@pytest.mark.parametrize("family", [ProbeWaves, DetectorWaves])
def test_each_wave_family_finds_the_stop_between_two_probes(family):
    mesh = lay_out(stop_and_go(60))
    row = mesh.rows.searchsorted(mesh.detector.passing_time(95))
    durations = family(mesh, mesh.durations, ONE_LANE).rows(NARROWEST)[row]
    assert mesh.edges[durations.argmax()] == pytest.approx(1500 - 95 * ONE_LANE.s_min, abs=2 * mesh.step)


def test_a_standing_queue_lets_vehicles_out_by_count_however_they_arrived():
    def queued(passes, leaves):
        return Track(str(passes), [passes - 4, passes + 20, leaves, leaves + 10], [-112, 560, 1000, 1280])

    # 60 vehicles pass between the probes, 50 of them in the first half. The queue serves one every 4 s.
    detector = Detector(0, [0, 100, 200], [50, 10])
    mesh = lay_out(observe([queued(0, 400), queued(200, 640)], detector, (0.0, 1000.0)))
    row = np.abs(mesh.rows - 60).argmin()
    elapsed = mesh.from_detector(InPlace(mesh, mesh.durations, ONE_LANE).rows(NARROWEST))[row]
    assert mesh.rows[row] + np.interp(1000, mesh.edges, elapsed) == pytest.approx(400 + 30 * 4, abs=10)


def test_the_tail_of_a_queue_is_met_in_the_right_place():
    study = model_road()
    surface = fused(observe(study.probes, study.detector, study.section)).surface
    misses = []
    for track in study.truth[::5]:
        slow = np.flatnonzero(np.diff(track.x) / np.diff(track.t) < 10)
        if slow.size > 10 and track.x[slow[0]] > 0:
            state = surface.state(
                np.arange(track.t[0], track.t[-1]), study.detector.cumulative_count(track.crossing_time(0))
            )
            misses.append(state.position[np.argmax(state.speed < 10)] - track.x[slow[0]])
    assert len(misses) > 30
    assert np.median(np.abs(misses)) < 50


def test_scattered_drivers_are_averaged_and_the_note_says_so():
    speeds = np.random.default_rng(0).normal(25, 2, 60)
    tracks = [steady_track(5 + 10 * i, speed) for i, speed in enumerate(speeds)]
    estimate = fused(observe(tracks, steady_detector(), (0.0, 1000.0)))
    assert estimate.travel_time(np.arange(300), (0, 1000)).std() < (1000 / speeds).std() / 2
    assert "60 probes" in estimate.note


def test_vehicles_between_two_clear_probes_get_none_of_a_later_queue():
    speeds = np.append(np.full(8, 28.0), np.random.default_rng(0).uniform(4, 8, 22))
    tracks = [steady_track(10 + 20 * i, speed) for i, speed in enumerate(speeds)]
    estimate = fused(observe(tracks, steady_detector(), (0.0, 1000.0)))
    assert estimate.travel_time([50, 60, 70], (0, 1000)) == pytest.approx(1000 / 28, rel=0.01)


def test_between_distant_fixes_a_probe_is_delayed_where_its_neighbours_are():
    """All stand for 60 s just before the exit. Only the middle probe has no fix between 800 and 1,200 m."""
    t, x = np.array([0, 32, 38, 98, 100, 108.0]), np.array([0, 800, 950, 951, 1000, 1200.0])
    kept = [[0, 1, 5] if start == 300 else slice(None) for start in range(100, 501, 100)]
    tracks = [Track(str(i), 100 * i + t[fixes], x[fixes]) for i, fixes in enumerate(kept, start=1)]
    estimate = fused(observe(tracks, steady_detector(), (0.0, 1000.0)))
    assert estimate.travel_time(150, (0, 1000)) == pytest.approx(100, abs=3)
