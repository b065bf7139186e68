from dataclasses import replace

import numpy as np
import pytest

from probewave.data import Settings, reconstruct, simulated_hour
from probewave.solver import Detector, Track
from probewave.solver.estimation.conflicts import find_conflicts
from probewave.solver.estimation.methods import METHODS, Observations
from support import accuracy
from support.steady import DIAGRAM


def drive(start, speed):
    return Track(str(start), start + np.linspace(0, 1000 / speed, 11), np.linspace(0, 1000, 11))


@pytest.mark.parametrize(
    ("tracks", "labels", "expected"),
    [
        ([drive(0, 20), drive(20, 20)], [0, 10], []),
        ([drive(0, 25)], [0], [(0, 200, "above v_max", None)]),
        # Behind a probe at 10 m/s, label 10 is 150 m back: at 550 m when its own probe is at 1000 m.
        ([drive(0, 10), drive(20, 20)], [0, 10], [(1, 450, "overtaking", 0)]),
        ([drive(0, 10), drive(20, 10)], [0, 20], [(1, 100, "count drift", 0)]),
    ],
)
def test_each_reason_and_its_size(tracks, labels, expected):
    observations = Observations(tuple(tracks), np.array(labels, float), Detector(0, [0, 100], [50]), (0, 1000))
    found = find_conflicts(observations, METHODS["lax-hopf"].run(observations, DIAGRAM, False), DIAGRAM)
    assert [(c.track, round(c.metres), c.reason, c.other) for c in found] == expected


def flagged(study, **settings):
    result = reconstruct(study, Settings.from_dict({**simulated_hour().preset, "method": "lax-hopf", **settings}))
    tracks = result.split.observations.tracks
    found = find_conflicts(result.split.observations, result.estimate, result.diagram)
    return {tracks[conflict.track]: conflict.reason for conflict in found}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("count", "interval"), [(44, 60), (97, 0)])
def test_sound_traffic_on_four_lanes_is_hardly_flagged(method, count, interval):
    assert len(flagged(simulated_hour(), method=method, train_count=count, sample_interval=interval)) < 0.05 * count


def test_real_traffic_is_hardly_flagged():
    assert len(flagged(accuracy.us101(), selection="all", sample_interval=0)) < 0.05 * 182


@pytest.mark.parametrize("factor", [0.5, 0.7])
def test_a_detector_that_starts_to_miss_vehicles_is_found(factor):
    study = simulated_hour()
    t, counts = study.detector.t, study.detector.counts
    found = flagged(replace(study, detector=Detector(0, t, counts * np.where(t[:-1] >= 1500, factor, 1))))
    assert len(found) >= 5 and set(found.values()) == {"count drift"}
    assert min(track.crossing_time(0) for track in found) > 1400


@pytest.mark.parametrize(("seconds", "reason"), [(0.7, "above v_max"), (1.7, "overtaking")], ids=["racing", "crawling"])
def test_one_odd_probe_is_found(seconds, reason):
    study = simulated_hour()
    usual = min(study.probes, key=lambda probe: abs(probe.t[0] - 3100))
    odd = Track("odd", usual.t[0] + 1 + seconds * (usual.t - usual.t[0]), usual.x)
    found = flagged(replace(study, probes=(*study.probes, odd)), selection="all")
    assert [why for track, why in found.items() if track.id == "odd"] == [reason] and len(found) <= 4
