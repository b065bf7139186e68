from dataclasses import replace

import pytest

from probewave.dashboard.app.state import State, as_first_shown
from probewave.data import InputError, simulated_corridor
from support.steady import steady_study


@pytest.mark.parametrize(
    ("probes", "speeds", "stations", "opens_on"),
    [
        (False, True, 17, ("fused", 4)),
        (False, False, 17, ("fused", 4)),
        (True, True, 17, ("fused", 4)),
        (False, True, 4, ("fused", 0)),
        (True, False, 17, ("lax-hopf", 0)),
    ],
)
def test_how_a_users_study_opens(probes, speeds, stations, opens_on):
    study = simulated_corridor()
    mainline = [s if speeds else s.changed(speeds=None) for s in study.stations if s.kind == "mainline"]
    own = replace(study, probes=study.probes * probes, stations=mainline[:stations], preset={})
    settings = as_first_shown(own).settings
    assert (settings.method, settings.hold_out_every) == opens_on


def test_a_station_gives_way_to_a_selected_vehicle():
    state = State([as_first_shown(simulated_corridor())])
    station = state.reconstruction.stations.held_out[0].id
    state.show_station(station)
    state.change(station_count=5)
    assert state.station == station
    state.select(100)
    assert state.station is None
    with pytest.raises(InputError, match="No mainline station"):
        state.show_station("nowhere")


def test_units_that_were_chosen_hold_for_the_next_data_set():
    state = State([as_first_shown(steady_study())])
    state.open(replace(as_first_shown(steady_study()), units="us"))
    assert state.look.units == "us"
    state.restyle(units="metric")
    state.open(replace(as_first_shown(steady_study()), units="us"))
    assert state.look.units == "metric"
