from dataclasses import fields

import pytest

from probewave.dashboard.app.state import State, as_first_shown
from probewave.dashboard.components.event_table import EventCells
from probewave.dashboard.report.replay import QUANTITY_NAMES
from probewave.dashboard.tabs.event_editing import REPLAY_KINDS, new_event
from probewave.dashboard.tabs.fitted_values import GROUPS
from probewave.dashboard.tabs.scenario_controls import ScenarioControls
from probewave.dashboard.views.look import Look
from probewave.data.analysis.what_if.fitted_values import QUANTITIES
from probewave.solver.simulation import EVENT_KINDS
from support.steady import DIAGRAM, steady_study
from support.twins import lwr_study


@pytest.mark.parametrize("kind", EVENT_KINDS)
def test_every_event_is_offered_and_all_its_numbers_have_a_column(kind):
    assert kind in REPLAY_KINDS.values()
    event = new_event(kind, (100, 200), (300, 600), DIAGRAM)
    assert EventCells(Look()).table([event]).count("<th") == 1 + len(fields(event))


def test_every_fitted_quantity_is_shown():
    assert set(QUANTITY_NAMES) == {name for group in GROUPS.values() for name in group} == set(QUANTITIES)


def test_a_study_with_stations_starts_from_the_replay():
    studies = lwr_study("short"), steady_study()
    starts = [ScenarioControls(State([as_first_shown(study)])).scenario.start_from for study in studies]
    assert starts == ["replay", "measured"]
