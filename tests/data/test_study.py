import numpy as np
import pytest

from probewave.data import Frame, InputError
from support.steady import steady_study


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"section": (1000, 0)}, "an entry and a greater exit"),
        ({"section": (0, np.nan)}, "an entry and a greater exit"),
        ({"section": 1000}, "an entry and a greater exit"),
        ({"ids": ["a", "b", "a"]}, "the id 'a' 2 times"),
        ({"truth": steady_study().probes[:1] * 3}, "truth have the id 'p0' 3 times"),
        ({"probes": ["p1"]}, "list of Track objects"),
        ({"checks": steady_study().detector}, "list of Detector objects"),
        ({"detector": None}, "must be a Detector"),
    ],
)
def test_a_study_refuses_impossible_values(wrong, message):
    with pytest.raises(InputError, match=message):
        steady_study(**wrong)


def test_lists_and_arrays_serve_as_tuples():
    study = steady_study(probes=list(steady_study().probes), section=np.array([0, 900]))
    assert isinstance(study.probes, tuple) and study.section == (0.0, 900.0)


@pytest.mark.parametrize("wrong", [{"position_unit": "yd"}, {"direction": 0}, {"timezone": "Mars/Olympus"}])
def test_a_frame_refuses_impossible_values(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} must be"):
        Frame(**wrong)
