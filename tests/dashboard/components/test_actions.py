import panel as pn

from probewave.dashboard.components.actions import Actions


class LoadingPage:
    """A served document whose browser has yet to report."""

    session_context = True

    def __init__(self):
        self.callbacks = []
        self.add_next_tick_callback = self.callbacks.append

    def on_event(self, name, callback):
        self.report = callback

    def tick(self):
        while self.callbacks:
            self.callbacks.pop(0)()


def test_work_that_ends_while_the_page_loads_is_shown_once_it_has_loaded(monkeypatch):
    page, shown = LoadingPage(), []
    with monkeypatch.context() as patch:
        patch.setattr(type(pn.state), "curdoc", page)
        actions = Actions()
    for step in ("progress", "result"):
        actions.from_thread(lambda step=step: shown.append(step))
    page.tick()
    assert shown == []
    page.report(None)
    page.tick()
    assert shown == ["progress", "result"]
