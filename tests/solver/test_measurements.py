import numpy as np
import pytest

from probewave.solver import Station

GOOD = {"id": "a", "position": 0, "t": [0, 30, 60], "counts": [5, np.nan]}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"t": [0, 60, 30]}, "rising times"),
        ({"position": np.nan}, "finite position"),
        ({"counts": [1]}, "counts need that many values"),
        ({"speeds": [-1, 20]}, "Use NaN"),
        ({"speeds": [np.inf, 20]}, "finite"),
        ({"occupancy": [12, 15]}, "occupancy from 0 to 1"),
        ({"lanes": 0}, "whole number of lanes"),
        ({"kind": "ramp"}, "on-ramp, off-ramp"),
    ],
)
def test_a_station_refuses_impossible_values(wrong, message):
    with pytest.raises(ValueError, match=message):
        Station(**{**GOOD, **wrong})


def test_what_a_station_does_not_report_is_unknown():
    station = Station(**GOOD)
    assert np.isnan([*station.speeds, *station.occupancy]).all() and not station.imputed.any()
