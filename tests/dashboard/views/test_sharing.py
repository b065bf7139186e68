import pytest

from probewave.dashboard.app.state import State, as_first_shown
from probewave.dashboard.lessons import all_lessons
from probewave.dashboard.page.shell import Page
from probewave.dashboard.tabs.lessons import lesson_for
from probewave.dashboard.tabs.overview import OverviewPlots
from probewave.dashboard.views.look import Look
from probewave.dashboard.views.sharing import blueprint_of, shared
from probewave.data import simulated_corridor
from support.steady import steady_study


def test_sessions_have_the_same_models_and_their_own_values():
    first, second = (shared(OverviewPlots, Look(), False).road for _ in range(2))
    first.points("selected", [1, 2], [3, 4])
    first.frame((0, 60))
    assert first.figure is second.figure
    assert (first.columns("selected")["y"], first.visible[0]) == ([3, 4], (0, 60))
    assert (second.columns("selected")["y"], second.visible[0]) == ([], (1, 2))


def test_a_browser_is_told_only_what_came_after_its_version():
    road = shared(OverviewPlots, Look(), False).road
    source = road.renderers["halo"].data_source
    road.points("selected", [1], [2])
    seen = road.values.version
    road.points("selected", [1], [2])
    road.values.note(road.figure.x_range, start=5.0)
    road.points("halo", [3], [4])
    assert road.values.changes_since(seen) == [(source.id, {"data": {"x": [3], "y": [4]}})]
    assert len(road.values.changes_since(0)) == 2


def as_they_are(holder):
    return [blueprint_of.__wrapped__(plot.layout) for plot in holder.plots]


@pytest.mark.parametrize("kind", [kind for kind in all_lessons().values() if kind.shared])
def test_no_lesson_touches_a_shared_model_or_another_visitors_plots(kind):
    state = State([as_first_shown(steady_study())])
    used, unused = lesson_for(state, kind), lesson_for(state, kind)

    def data(lesson):
        return repr([plot.columns(layer) for plot in lesson.plots for layer in plot.renderers])

    before = as_they_are(unused), data(unused)
    used.solve({control.name: control.end for control in used.controls})
    assert used.plots[0].figure is unused.plots[0].figure
    assert (as_they_are(unused), data(unused)) == before and data(used) != before[1]


def test_no_use_of_the_overview_touches_a_shared_model():
    state = State([as_first_shown(simulated_corridor())])
    plots = shared(OverviewPlots, state.look, True)
    before, page = as_they_are(plots), Page(state)
    state.change(train_count=10, section=(1000, 6000))
    state.select(2000)
    state.show_station(state.reconstruction.stations.held_out[0].id)
    state.select(2500)
    page.close()
    assert state.actions.message == "" and as_they_are(plots) == before
