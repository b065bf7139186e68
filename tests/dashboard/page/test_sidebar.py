"""A control is offered only where it does something."""

import re
from dataclasses import replace

import numpy as np
import pytest

from probewave.dashboard.app.state import State, as_first_shown
from probewave.dashboard.page.diagram_controls import shapes_the_estimate
from probewave.dashboard.page.sidebar import Sidebar
from probewave.data import reconstruct, simulated_corridor, simulated_hour
from probewave.solver import TriangularDiagram
from probewave.solver.estimation.methods import METHODS

DETECTOR = "Use the detector as a condition too"


def offered(tab="overview", **settings):
    saved = as_first_shown(simulated_hour())
    state = State([replace(saved, settings=replace(saved.settings, **settings))])
    state.tab, sidebar = tab, Sidebar(state)
    sidebar.refresh({"tab"})
    html = re.sub('<details data-key="Fundamental diagram">.*?</details>', "", sidebar.form.html)
    return set(re.findall(r'data-action="([^"]+)"(?! disabled)', html))


@pytest.mark.parametrize(
    ("control", "there", "not_there"),
    [
        (DETECTOR, {}, {"method": "fused"}),
        (DETECTOR, {"tab": "compare", "method": "fused"}, {"tab": "probes", "method": "fused"}),
        ("Method: Fused", {"tab": "congestion"}, {"tab": "compare"}),
        ("Free-flow speed", {"method": "fused"}, {"method": "smoothing"}),
        ("Free-flow speed", {"tab": "congestion", "method": "smoothing"}, {"tab": "3d", "method": "interpolation"}),
        ("Sampling interval", {"tab": "sweeps", "train_count": 0}, {"train_count": 0}),
        ("Spread of the interval", {}, {"sample_interval": 0}),
        ("Seed of the random draws", {"selection": "random", "sample_jitter": 0}, {"sample_jitter": 0}),
        ("Which probes train: By hand", {"tab": "probes"}, {"tab": "sweeps"}),
        ("Probe paths on the road", {}, {"tab": "3d"}),
        ("Window size", {"tab": "3d"}, {"tab": "diagnosis"}),
        ("Fit to data", {"diagram": TriangularDiagram(30, 0.5, 0.06)}, {}),
    ],
)
def test_where_a_control_is_offered(control, there, not_there):
    assert control in offered(**there) and control not in offered(**not_there)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("road", ["hour", "corridor", "corridor with probes", "corridor without speeds"])
def test_the_diagram_is_offered_where_it_changes_travel_times_and_folded_where_it_hardly_does(road, method):
    study = simulated_hour() if road == "hour" else simulated_corridor()
    settings = replace(as_first_shown(study).settings, method=method)
    if road == "corridor with probes":
        settings = replace(settings, train_count=30)
    if road == "corridor without speeds":
        study = replace(study, stations=[station.changed(speeds=None) for station in study.stations])
    first = reconstruct(study, settings)
    other = TriangularDiagram(0.8 * first.diagram.v_max, 0.8 * first.diagram.rho_max, 0.11)
    second = reconstruct(study, replace(settings, diagram=other), reuse=first)
    before, after = (each.estimate.travel_time(np.arange(500, 4500, 50), each.section) for each in (first, second))
    change = np.nanmean(np.abs(after / before - 1))
    assert change > 1e-4 if shapes_the_estimate(first) else change < 1e-3
