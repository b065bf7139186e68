"""The accuracy that the docs promise, and that held-out vehicles have no part in it."""

from dataclasses import replace

import numpy as np
import pytest

from probewave.data.analysis.reconstruction import reconstruct
from probewave.data.analysis.settings import Settings
from probewave.solver import Track
from probewave.solver.estimation.methods import METHODS
from support import accuracy
from support.roads import road


@pytest.mark.parametrize(
    ("k", "target", "smoothing", "interpolation"), [(3, 9.3, 9.0, 10.4), (6, 9.3, 9.1, 10.1), (12, 10.4, 10.3, 10.7)]
)
def test_us101_travel_times_against_baselines_at_full_strength(k, target, smoothing, interpolation):
    found = accuracy.results(accuracy.us101(), accuracy.us101_splits(k), ["fused", "smoothing", "interpolation"])
    assert accuracy.mean_mape(found["fused"]) <= target
    assert accuracy.mean_mape(found["smoothing"]) == pytest.approx(smoothing, abs=0.2)
    assert accuracy.mean_mape(found["interpolation"]) == pytest.approx(interpolation, abs=0.3)


@pytest.mark.parametrize("section", [(0, 500), (50, 500)])
def test_us101_density(section):
    assert accuracy.us101_field_errors("fused", section)["density"] <= 9


@pytest.mark.parametrize("name", accuracy.SIMULATED)
@pytest.mark.parametrize("interval", [0, 60])
@pytest.mark.slow
def test_fused_is_within_five_percent_of_the_better_baseline(name, interval):
    study = accuracy.simulated(name)
    splits = accuracy.random_splits(study, 0.02, interval, range(5))
    fused, *baselines = map(
        accuracy.mean_mape, accuracy.results(study, splits, ["fused", "smoothing", "interpolation"]).values()
    )
    assert fused <= 1.05 * min(baselines)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_ninety_percent_band_holds_85_to_95_percent_over_all_sets(method):
    sets = [(accuracy.us101(), accuracy.us101_splits(6)[:2])]
    sets += [
        (study, accuracy.random_splits(study, 0.02, 60, [0, 1]))
        for study in map(accuracy.simulated, accuracy.SIMULATED)
    ]
    coverage = accuracy.Coverage()
    for study, splits in sets:
        for result in accuracy.results(study, splits, [method])[method]:
            coverage.add(result)
    assert coverage.scored > 2000
    assert 0.85 <= coverage.travel_time / coverage.scored <= 0.95


def delayed_after_entry(track, entry):
    """The same up to its first fix past the entry, and then much slower."""
    since = track.t[min(track.x.searchsorted(entry, "right"), track.t.size - 1)]
    return Track(track.id, track.t + 0.7 * np.maximum(track.t - since, 0), track.x)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["ramps", "undercount"], ids=["detector at the entry", "detector mid-section"])
def test_held_out_paths_change_no_estimate_calibration_or_band(method, name):
    study = road(name)
    settings = Settings(method=method, selection="even", train_count=30, sample_interval=30, detector_condition=True)
    before = reconstruct(study, settings)
    training, entry = {track.id for track in before.split.observations.tracks}, study.section[0]
    altered = tuple(track if track.id in training else delayed_after_entry(track, entry) for track in study.probes)
    after = reconstruct(replace(study, probes=altered, truth=()), settings)

    assert after.scores.held_out.mape > 0
    assert after.scores.held_out.bias < before.scores.held_out.bias - 30
    assert after.diagram == before.diagram
    np.testing.assert_array_equal(after.split.calibration.flow, before.split.calibration.flow)
    np.testing.assert_array_equal(after.band.widths, before.band.widths)
    n, x = np.linspace(*before.estimate.label_range, 100)[:, None], np.linspace(*study.section, 20)
    np.testing.assert_array_equal(after.surface.crossing_time(n, x), before.surface.crossing_time(n, x))
    entering = slice(before.probes.entering)
    np.testing.assert_array_equal(after.scores.estimated[entering], before.scores.estimated[entering])
