from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from probewave.data.analysis.reconstruction import reconstruct
from probewave.data.analysis.settings import Settings
from probewave.data.analysis.sweeps import SweepPoint, plan_sweep, run_sweep, sweep_curves
from probewave.data.errors import InputError
from support.roads import road

SETTINGS = Settings(selection="even", train_count=20)


def test_a_sweep_yields_its_total_and_each_point_can_be_reproduced():
    study = road("one_lane")
    sweep = plan_sweep(study, SETTINGS, "probe_share", values=[0.01, 0.05], methods=["fused", "lax-hopf"], seeds=2)
    points = list(run_sweep(sweep))
    assert len({(point.method, point.value, point.seed) for point in points}) == len(points) == sweep.total == 8
    again = reconstruct(study, replace(sweep.settings[-1], method="lax-hopf", seed=1))
    assert points[-1].mape == again.scores.held_out.mape
    assert points[-1].value == pytest.approx(again.probe_share)


def test_error_falls_with_more_probes_and_rises_with_sparser_fixes():
    study, options = road("one_lane"), {"methods": ["interpolation"], "seeds": 2}
    (shares,) = sweep_curves(run_sweep(plan_sweep(study, SETTINGS, "probe_share", values=[0.01, 0.1], **options)))
    (fixes,) = sweep_curves(run_sweep(plan_sweep(study, SETTINGS, "sample_interval", values=[0, 180], **options)))
    assert shares.mean[1] < shares.mean[0] / 2
    assert fixes.mean[1] > fixes.mean[0]


def test_ground_truth_carries_shares_beyond_the_studys_own_probes():
    study = replace(road("one_lane"), probes=road("one_lane").probes[:10])
    sweep = plan_sweep(study, SETTINGS, "probe_share", methods=["interpolation"], seeds=1)
    assert sweep.values[-1] == pytest.approx(0.1, abs=0.001)
    assert list(run_sweep(sweep))[-1].held_out > 200


@pytest.mark.parametrize("axis", ["probe_share", "sample_interval"])
def test_without_ground_truth_some_probes_stay_held_out(axis):
    study = replace(road("one_lane"), truth=(), probes=road("one_lane").probes[::5])
    sweep = plan_sweep(study, Settings(), axis)
    assert len(sweep.values) >= 4
    assert max(settings.train_count for settings in sweep.settings) <= len(study.probes) - 10


def test_points_come_one_at_a_time():
    sweep = plan_sweep(road("one_lane"), SETTINGS, "probe_share", seeds=10_000)
    assert [point.method for point in islice(run_sweep(sweep), 2)] == ["lax-hopf", "fused"]


def test_curves_give_the_mean_and_range_of_the_scored_seeds():
    points = [SweepPoint("fused", 30, seed, mape, 9) for seed, mape in enumerate([2.0, 7.0, 3.0, np.nan])]
    (curve,) = sweep_curves([*points, SweepPoint("fused", 10, 0, 1.0, 9)])
    assert (curve.values, curve.mean, curve.low, curve.high) == ((10, 30), (1, 4), (1, 2), (1, 7))


@pytest.mark.parametrize(
    ("axis", "options", "message"),
    [
        ("lanes", {}, "probe_share or sample_interval"),
        ("probe_share", {"values": [0.99]}, "can be swept from"),
        ("probe_share", {"methods": ["guess"]}, "methods from"),
        ("sample_interval", {"values": [np.nan]}, "numbers"),
    ],
)
def test_an_impossible_plan_is_refused(axis, options, message):
    with pytest.raises(InputError, match=message):
        plan_sweep(road("one_lane"), SETTINGS, axis, **options)


def test_too_few_probes_are_refused():
    study = replace(road("one_lane"), truth=(), probes=road("one_lane").probes[:4])
    with pytest.raises(InputError, match="this study has 4"):
        plan_sweep(study, SETTINGS, "probe_share")
