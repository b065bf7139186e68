import numpy as np
import pytest

from probewave.solver.simulation import Incident, Signal, SlowVehicle


@pytest.mark.parametrize(
    ("kind", "numbers", "named"),
    [
        (Incident, (0, 10, 10, 0.5), "end must be later"),
        (Incident, (0, 0, 10, 50), "remaining"),
        (Incident, (np.nan, 0, 10, 0.5), "position"),
        (Incident, (0, 0, np.inf, 0.5), "end"),
        (Incident, (0, 0, 10**400, 0.5), "end"),
        (Incident, ("here", 0, 10, 0.5), "position"),
        (Incident, (0, 0, 10, True), "remaining"),
        (Signal, (0, 0, 600, 0, 0), "cycle"),
        (Signal, (0, 0, 600, 60, 61), "green"),
        (Signal, (0, 0, 600, 0.01, 0.005), "cycles"),
        (SlowVehicle, (0, 0, 60, -1, 0), "slow vehicle's speed"),
        (SlowVehicle, (0, 0, 60, 10, -1), "passing_rate"),
    ],
)
def test_an_impossible_event_names_its_fault(kind, numbers, named):
    with pytest.raises(ValueError, match=named):
        kind(*numbers)


def test_numbers_are_kept_as_plain_floats():
    assert {type(value) for value in vars(Incident(np.int64(5), 0, np.float32(9), 1)).values()} == {float}
