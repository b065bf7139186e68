"""What fused and both baselines must all do: hand cases, and the properties of any surface."""

from dataclasses import replace

import numpy as np
import pytest

from probewave.solver import PAPER_DIAGRAM, Detector, Track
from probewave.solver.diagram import GreenshieldsDiagram, TrapezoidalDiagram
from probewave.solver.estimation.calibration import calibrate
from probewave.solver.estimation.methods import METHODS
from support.traffic import ONE_LANE, model_road, observe, random_observations, steady_detector, steady_track

SECTION = (0.0, 1000.0)
pytestmark = [
    pytest.mark.parametrize("method", ["fused", "smoothing", "interpolation"]),
    pytest.mark.filterwarnings("error"),
]


def run(method, tracks, detector=None, diagram=ONE_LANE):
    return METHODS[method].run(observe(tracks, detector or steady_detector(), SECTION), diagram, False)


@pytest.mark.parametrize("passes", [[300], [100, 400], range(20, 600, 60)])
@pytest.mark.parametrize("position", [0, 437, 1000])
def test_free_flow_is_exact_over_the_whole_period(method, passes, position):
    estimate = run(method, [steady_track(t, 25) for t in passes], steady_detector(position=position))
    n = np.linspace(0, 300, 31)
    assert estimate.label_range == (0, 300)
    assert estimate.travel_time(n, SECTION) == pytest.approx(40, abs=1e-3)
    state = estimate.surface.state(2 * n + (600 - position) / 25, n)
    assert state.position == pytest.approx(600, abs=0.02)
    assert state.speed == pytest.approx(25, rel=1e-4)
    assert state.spacing == pytest.approx(50, rel=1e-3)


@pytest.mark.parametrize("diagram", [GreenshieldsDiagram(30, 0.14), TrapezoidalDiagram(30, 0.14, 0.02, 0.04)])
def test_any_kind_of_diagram_serves(method, diagram):
    estimate = run(method, [steady_track(t, 10) for t in range(20, 600, 60)], diagram=diagram)
    assert estimate.travel_time([50, 200], SECTION) == pytest.approx(100, rel=0.01)


def test_overtaking_probes_give_a_time_between_theirs(method):
    estimate = run(method, [steady_track(5 + 8 * i, 30 if i % 2 else 20) for i in range(70)])
    times = estimate.travel_time(np.arange(30, 250), SECTION)
    assert times.min() > 1000 / 30
    assert times.max() < 1000 / 20
    assert times.mean() == pytest.approx(41, abs=1.2)


def test_a_track_that_ends_is_not_released_at_free_speed(method):
    tracks = [steady_track(t, 10, end=400 if 100 < t < 500 else 1100) for t in range(20, 600, 60)]
    assert run(method, tracks).travel_time([100, 150], SECTION) == pytest.approx(100, rel=0.01)


def test_tracks_that_join_later_speak_for_the_road_they_drive(method):
    leaving = [steady_track(t, 25, end=500) for t in range(20, 600, 60)]
    joining = [steady_track(t, 10, start=500) for t in range(50, 600, 60)]
    estimate = run(method, leaving + joining)
    assert estimate.surface.travel_time(150, 750, 1000) == pytest.approx(25, rel=0.05)
    assert estimate.surface.travel_time(150, 0, 250) == pytest.approx(10, rel=0.1)
    assert estimate.governing(estimate.surface.crossing_time(150, 800), 150) >= len(leaving)


def test_count_drift_changes_labels_and_leaves_travel_times(method):
    tracks = [steady_track(t, 25 - t / 40) for t in range(20, 600, 40)]
    true, t = steady_detector(), np.arange(40, 560, 13.0)
    drifting = Detector(0, true.t, true.counts * np.linspace(1, 0.7, true.counts.size))
    times = [run(method, tracks, d).travel_time(d.cumulative_count(t), SECTION) for d in (true, drifting)]
    assert times[1] == pytest.approx(times[0], rel=0.01)


def test_the_nearest_probe_governs_by_its_index_in_the_observations(method):
    estimate = run(method, [steady_track(t, 25) for t in (500, 100, 300)])
    assert estimate.governing([130, 310, 490], [55, 145, 235]).tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("tracks", "flow"),
    [([], 0.5), ([steady_track(100, 25, start=5000, end=6000)], 0.5), ([steady_track(100, 25)], 0.0)],
)
def test_without_usable_data_everything_is_unknown(method, tracks, flow):
    estimate = run(method, tracks, steady_detector(flow))
    state = estimate.surface.state([10, 20], 5)
    assert np.isposinf(state.position).all()
    assert np.isnan(estimate.travel_time([0, 5], SECTION)).all()
    assert np.isnan(estimate.surface.eulerian(10, [100, 200]).density).all()
    assert (estimate.governing([10, 20], 5) == -1).all()
    assert "no estimate" in estimate.note


def test_clock_times_cost_no_accuracy(method):
    observations, epoch = random_observations(3), 1.7e9
    detector = observations.detector
    later = replace(
        observations,
        tracks=tuple(Track(track.id, track.t + epoch, track.x) for track in observations.tracks),
        detector=Detector(detector.position, detector.t + epoch, detector.counts),
    )
    n = np.linspace(0, detector.cumulative[-1], 50)
    times = [METHODS[method].run(o, PAPER_DIAGRAM, False).travel_time(n, o.section) for o in (observations, later)]
    assert times[1] == pytest.approx(times[0], rel=1e-3)


@pytest.mark.parametrize("seed", range(25))
def test_whatever_the_probes_do_no_vehicle_reverses_or_passes(method, seed):
    observations = random_observations(seed)
    detector = observations.detector
    estimate = METHODS[method].run(observations, calibrate(observations).diagram, False)
    surface, (entry, exit) = estimate.surface, observations.section
    n, x = np.linspace(*estimate.label_range, 173)[:, None], np.linspace(entry - 500, exit + 500, 89)
    times = surface.crossing_time(n, x)
    assert (np.diff(times, axis=0) > 0).all()
    assert (np.diff(times, axis=1) > 0).all()
    assert surface.crossing_time(n[1:-1], detector.position) == pytest.approx(detector.passing_time(n[1:-1]), abs=1e-6)
    state = surface.state(times, n)
    assert np.abs(state.position - x).max() < 1e-5
    assert (state.speed > 0).all()
    assert (state.spacing > 0).all()
    assert (state.active >= 0).all()


def test_a_diagram_far_too_small_for_the_road_does_little_harm(method):
    study = model_road(PAPER_DIAGRAM)
    training, everyone = (
        observe(tracks, study.detector, study.section) for tracks in (study.probes[::3], study.probes)
    )
    measured = np.array([np.ptp(track.crossing_time(study.section)) for track in study.probes])

    def error(diagram):
        estimated = METHODS[method].run(training, diagram, False).travel_time(everyone.labels, study.section)
        return np.mean(np.abs(estimated / measured - 1))

    assert error(ONE_LANE) < error(PAPER_DIAGRAM) + 0.02
