import numpy as np
import pytest

from probewave.data import Settings, reconstruct
from probewave.data.analysis.validation import check_detectors, compare_with_truth, true_cells
from probewave.solver import Detector, Track
from support.steady import DIAGRAM, steady_study


def test_true_cells_by_hand():
    cells = true_cells((Track("a", [0, 10, 20], [0, 100, 101]),), np.array([0.0, 10, 20]), np.array([0.0, 200]))
    assert cells.density[0] == pytest.approx([1 / 200, 1 / 200])
    assert cells.speed[0] == pytest.approx([10, 0.1])


def test_the_estimate_against_truth_and_a_further_detector():
    t = np.arange(51.0)
    truth = tuple(Track(f"v{i}", t + 2 * i, 20 * t) for i in range(-30, 330))
    study = steady_study(truth=truth, checks=(Detector(500, [0, 600], [240]), Detector(9000, [0, 600], [1])))
    result = reconstruct(study, Settings(diagram=DIAGRAM))
    assert compare_with_truth(result, columns=10, rows=5).mape("density") < 0.5
    (check,) = check_detectors(result)
    assert (check.counted, check.estimated, check.flow_mape) == pytest.approx((180, 225, 25))
    assert compare_with_truth(reconstruct(steady_study())) is None
