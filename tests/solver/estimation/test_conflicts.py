import numpy as np
import pytest

from probewave.solver import Detector, Track
from probewave.solver.estimation.conflicts import find_conflicts
from probewave.solver.estimation.methods import METHODS, Observations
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
