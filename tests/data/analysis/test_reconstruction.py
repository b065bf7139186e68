from dataclasses import replace

import numpy as np
import pytest

from probewave.data import InputError, Settings, reconstruct, simulated_hour
from probewave.data.analysis.summary import absent_probes, warnings_about
from probewave.solver import Detector, Track
from support.steady import DIAGRAM, steady_study


def solved(study=None, **settings):
    return reconstruct(study or steady_study(), Settings(**{"method": "lax-hopf", "diagram": DIAGRAM, **settings}))


def training(result):
    return np.flatnonzero(result.split.trains).tolist()


@pytest.mark.parametrize("position", [0, 400, 1000])
def test_labels_are_the_count_wherever_the_detector_stands(position):
    result = solved(steady_study(detector=Detector(position, [0, 700], [350])))
    assert result.probes.labels == pytest.approx(10 * np.arange(30) + position / 40)


def test_a_track_that_starts_just_past_the_detector_is_labelled_and_a_later_one_is_reported():
    probes = Track("near", [12, 22, 62], [40, 240, 1040]), Track("far", [100, 110], [600, 800])
    result = solved(steady_study(probes=probes))
    np.testing.assert_allclose(result.probes.labels, [5, np.nan])
    assert warnings_about(result)[0].startswith("1 of 2 training probes are not used")


def test_the_rules_for_choosing():
    assert training(solved(selection="even", train_count=3)) == [0, 14, 29]
    assert training(solved(selection="every", train_every=12, train_offset=2)) == [2, 14, 26]
    assert training(solved(selection="manual", training_ids=("p7", "p3"))) == [3, 7]
    draws = [training(solved(selection="random", train_count=5, seed=seed)) for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2] and len(draws[2]) == 5


def test_sampling_keeps_real_fixes_at_the_interval():
    assert solved(sample_interval=20).split.observations.tracks[0].t.tolist() == [-5, 15, 35, 55]
    gaps = np.concatenate([np.diff(track.t)[:-1] for track in reconstruct(simulated_hour()).split.observations.tracks])
    assert 26 <= gaps.min() < 35 and 85 < gaps.max() <= 94


def test_training_and_held_out_errors_are_apart():
    slow = Track("p1", [20, 82.5], [0, 1000])
    study = steady_study()
    scores = solved(
        replace(study, probes=(study.probes[0], slow, *study.probes[2:4])), selection="every", train_every=2
    ).scores
    # p3 enters after the last training probe, so only p1 is scored: 50 s for its 62.5 s.
    assert vars(scores.held_out) == pytest.approx({"count": 1, "bias": -12.5, "mae": 12.5, "mape": 20})
    assert (scores.training.count, scores.training.mae) == (2, pytest.approx(0, abs=1e-9))


def test_a_period_leaves_probes_out_and_says_so():
    result = solved(period=(100, 300))
    assert [track.id for track in result.probes.tracks] == [f"p{i}" for i in (*range(5, 16), 3, 4)]
    assert absent_probes(result).startswith("17 of the 30 probes take no part")
    with pytest.raises(InputError, match="No probe drives from 5000 to 6000 m"):
        solved(section=(5000, 6000))


def test_reuse_changes_no_number():
    study = simulated_hour()
    first = reconstruct(study)
    for change in ({"method": "lax-hopf"}, {"train_count": 12}, {"section": (500, 3000)}, {"extra_probes": 20}):
        settings = replace(first.settings, **change)
        reused, fresh = reconstruct(study, settings, reuse=first), reconstruct(study, settings)
        np.testing.assert_array_equal(reused.scores.estimated, fresh.scores.estimated)


@pytest.mark.parametrize(
    "values",
    [{"method": "magic"}, {"train_every": 0}, {"seed": 1.5}, {"section": [5, 1]}, {"sample_interval": float("nan")},
     {"diagram": {"kind": "triangular", "v_max": 30}}, {"diagram": 7}, {"colour": "red"}, {"training_ids": "abc"}],
)  # fmt: skip
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError):
        Settings.from_dict(values)
