import json

import pytest

from probewave.data import InputError, Scenario
from probewave.solver.simulation import Incident, Signal, SlowVehicle
from support.queueing import DIAGRAMS, TRAPEZOID

EVENTS = [Incident(500, 10, 70, 0.5), Signal(900, 0, 600, 60, 40), SlowVehicle(0, 5, 200, 12, 0.1)]
STORED = """{"name": "Works", "start_from": "demand", "demand_scale": 1.2,
    "diagram": {"kind": "trapezoidal", "v_max": 20, "rho_max": 0.2, "rho_crit": 0.04, "rho_plateau": 0.1},
    "events": [{"kind": "incident", "position": 500, "start": 10, "end": 70, "remaining": 0.5},
        {"kind": "signal", "position": 900, "start": 0, "end": 600, "cycle": 60, "green": 40},
        {"kind": "slow_vehicle", "position": 0, "start": 5, "end": 200, "speed": 12, "passing_rate": 0.1}]}"""


def test_the_stored_form_stays_as_it_is():
    scenario = Scenario("Works", EVENTS, "demand", 1.2, TRAPEZOID)
    assert Scenario.from_dict(json.loads(STORED)) == scenario
    assert scenario.to_dict() == json.loads(STORED)


@pytest.mark.parametrize("diagram", [None, *DIAGRAMS])
def test_a_scenario_survives_json_and_can_key_a_cache(diagram):
    scenario = Scenario("Works", EVENTS, diagram=diagram)
    assert {Scenario.from_dict(json.loads(json.dumps(scenario.to_dict())))} == {scenario}


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ([], "table of named values"),
        ({"colour": "red"}, "no 'colour'"),
        ({"name": " "}, "name"),
        ({"start_from": ["demand"]}, "start_from"),
        ({"demand_scale": 0}, "demand_scale"),
        ({"demand_scale": "2"}, "demand_scale"),
        ({"demand_scale": float("nan")}, "demand_scale"),
        ({"diagram": {"kind": "round"}}, "diagram"),
        ({"events": "incident"}, "events"),
        ({"events": [3]}, "kind"),
        ({"events": [{"kind": "incident", "position": 1}]}, "needs position, start, end, remaining"),
        ({"events": [{"kind": "incident", "position": 1, "start": 5, "end": 2, "remaining": 0}]}, "end must be later"),
        ({"events": json.loads(STORED)["events"] * 40}, "Remove some"),
    ],
)
def test_bad_values_are_refused_by_name(values, named):
    with pytest.raises(InputError, match=named):
        Scenario.from_dict(values)
