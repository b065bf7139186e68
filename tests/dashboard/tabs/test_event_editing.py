import pytest

from probewave.dashboard.components.event_table import EventCells
from probewave.dashboard.tabs.event_editing import events_after_drag
from probewave.dashboard.views.look import Look
from probewave.data import InputError
from probewave.solver import Incident, SlowVehicle
from support.steady import DIAGRAM

CLOSURE, TRUCK = Incident(500, 100, 200, 0.4), SlowVehicle(0, 300, 400, 5, 0.1)


@pytest.mark.parametrize(
    ("drag", "expected"),
    [
        (((250, 900), (150, 880)), (CLOSURE, TRUCK, Incident(900, 150, 250, 0.4))),
        (((150, 510), (170, 2000)), (Incident(990, 120, 220, 0.4), TRUCK)),
        (((101, 500), (260, 300)), (Incident(500, 200, 260, 0.4), TRUCK)),
        (((400, 500), (380, 800)), (CLOSURE, SlowVehicle(0, 300, 380, 10, 0.1))),
    ],
)
def test_a_drag_draws_moves_or_stretches(drag, expected):
    assert events_after_drag((CLOSURE, TRUCK), drag, "incident", ((0, 600), (0, 1000)), (0, 1000), DIAGRAM) == expected


def test_cells_are_in_the_units_and_on_the_clock_shown():
    cells = EventCells(Look(units="us", long_road=True, direction=-1, timezone="UTC", midnight=86400))
    event = Incident(-1609.344, 86400 + 3600, 86400 + 3690, 0.25)
    assert cells.frame([event]).iloc[0].tolist()[:5] == ["1 incident", "1", "1:00:00", "1:01:30", "25"]
    assert cells.edited(event, "Until", "2:30").end == 86400 + 9000
    assert cells.edited(event, "At (mi)", "2").position == pytest.approx(-3218.688)
    for column, text in (("Until", "soon"), ("At (mi)", "nan"), ("Cycle (s)", "60"), ("Capacity left (%)", "140")):
        with pytest.raises(InputError):
            cells.edited(event, column, text)
