from queue import SimpleQueue
from threading import Event
from types import SimpleNamespace

import panel as pn
import pytest

from probewave.dashboard.app.solving import solve
from probewave.dashboard.app.state import State, as_first_shown
from probewave.dashboard.components import actions as module
from probewave.dashboard.components.actions import Actions
from probewave.dashboard.page.shell import Page
from support.steady import steady_study


class ServedPage:
    """A served document and its event loop. Its browser is still loading, and its timers are all due at once."""

    session_context = SimpleNamespace(session=SimpleNamespace(connection_count=1))

    def __init__(self):
        self.due = SimpleQueue()

    def add_callback(self, callback, *arguments):
        self.due.put(lambda: callback(*arguments))

    def add_next_tick_callback(self, callback, milliseconds=0):
        self.due.put(callback)

    add_timeout_callback = add_next_tick_callback

    def on_event(self, name, callback):
        self.report = callback

    def run(self, until=lambda: True):
        while not (until() and self.due.empty()):
            self.due.get(timeout=30)()


@pytest.fixture
def serving(monkeypatch):
    """Builds something for a served page, whose event loop runs only when the test lets it."""
    page = ServedPage()
    monkeypatch.setattr(module, "IOLoop", SimpleNamespace(current=lambda: page))

    def build(make):
        with monkeypatch.context() as patch:
            patch.setattr(type(pn.state), "curdoc", page)
            return make(), page

    return build


def test_work_that_ends_while_the_page_loads_is_shown_once_it_has_loaded(serving):
    (actions, page), shown = serving(Actions), []
    for step in ("progress", "result"):
        actions.from_thread(lambda step=step: shown.append(step))
    actions.soon(lambda: shown.append("rest"), 250)
    page.run()
    assert shown == []
    page.report(None)
    page.run()
    assert sorted(shown) == ["progress", "rest", "result"] and shown.index("progress") < shown.index("result")


def test_nothing_is_shown_to_a_visitor_who_has_left(serving):
    (actions, page), shown = serving(Actions), []
    page.report(None)
    actions.from_thread(lambda: shown.append("late"))
    actions.close()
    page.run()
    assert shown == []


def test_a_slow_solve_frees_the_server_and_its_slider_waits_for_it(serving, monkeypatch):
    state, served = serving(lambda: State([as_first_shown(steady_study())]))
    sidebar, go_on = Page(state).sidebar.form, Event()
    served.report(None)
    monkeypatch.setattr("probewave.dashboard.app.state.solve", lambda *given: go_on.wait(30) and solve(*given))
    sidebar.use("Training probes", "4")
    state.actions.guard(state.change)(method="fused")
    assert (state.settings.train_count, sidebar.answered) == (10, 0)
    go_on.set()
    served.run(until=lambda: sidebar.answered)
    assert (state.settings.train_count, state.settings.method, state.actions.message) == (4, "fused", "")
    assert 'data-value="4" aria-label="Training probes"' in sidebar.html


def test_a_slider_cannot_drop_a_study_that_is_being_opened(serving, monkeypatch):
    (state, served), go_on = serving(lambda: State([as_first_shown(steady_study())])), Event()
    served.report(None)
    monkeypatch.setattr("probewave.dashboard.app.state.solve", lambda *given: go_on.wait(30) and solve(*given))
    state.actions.guard(state.open)(as_first_shown(steady_study(name="Upload")))
    state.actions.guard(state.change)(train_count=4)
    assert "is being opened" in state.actions.message
    go_on.set()
    served.run(until=lambda: state.study.name == "Upload")
    state.actions.guard(state.change)(train_count=4)
    served.run(until=lambda: state.settings.train_count == 4)
