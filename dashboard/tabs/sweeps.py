"""How the error depends on the probe share and the sampling interval. Sweeps run in the background."""

from functools import partial
from threading import Event

from ...data.analysis.sweeps import INTERVALS, SHARES, Sweep, SweepPoint, plan_sweep, run_sweep
from ...solver.estimation.methods import METHODS
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, paragraph, progress_bar
from ..report.descriptions import diagram_text
from ..views.sweep import SweepView
from .tab import Tab

ABOUT = (
    "Each runs every method on five random draws of training probes, with the sidebar’s other settings as they are "
    "when it starts. Lines are means, and shading spans the draws. The page stays live meanwhile."
)
NO_PROBES = (
    "A sweep varies the probes, and this data set has none. To see what fewer stations would cost, open Compare and "
    "move “Stations used”."
)


class _Runner:
    """One sweep's button, progress and plot."""

    def __init__(self, state: State, axis: str, label: str) -> None:
        self.state, self._axis = state, axis
        self._values = SHARES if axis == "probe_share" else INTERVALS
        self._points: list[SweepPoint] = []
        self._stop = Event()
        self._status, self._plot_container = Readout(), widgets.stack(grow=True)
        self._run = state.actions.on_click(widgets.button(label, primary=True, width=210), self._start)
        self._cancel = state.actions.on_click(widgets.button("Cancel", width=70), self.stop)
        self._cancel.visible = False
        self._status.height = 50
        self.layout = widgets.stack(
            widgets.card(widgets.row(self._run, self._cancel), self._status), self._plot_container, grow=True
        )

    @property
    def running(self) -> bool:
        return self._run.disabled

    def restyle(self) -> None:
        self._view = SweepView(self.state.look, self._axis)
        self._view.draw(self._values, self._points)
        self._plot_container.objects = [widgets.pane(self._view)]

    def stop(self) -> None:
        self._stop.set()

    def _start(self) -> None:
        actions, sweep = self.state.actions, plan_sweep(self.state.study, self.state.settings, self._axis)
        self._values, self._points = sweep.values, []
        self._stop.clear()
        self._run.disabled = self._cancel.visible = True
        self._show(sweep)

        def work() -> None:
            for point in run_sweep(sweep):
                if self._stop.is_set():
                    return
                self._points.append(point)
                if len(self._points) % len(METHODS) == 0:
                    actions.from_thread(partial(self._show, sweep))

        def finish() -> None:
            self._run.disabled = self._cancel.visible = False
            self._show(sweep)

        actions.in_background(work, lambda _: None, finish)

    def _show(self, sweep: Sweep) -> None:
        points, settings = list(self._points), sweep.settings[0]
        self._view.draw(self._values, points)
        runs = f"{len(points)} of {sweep.total} runs"
        if self.running:
            self._status.html = progress_bar(runs, len(points) / sweep.total)
            return
        fixes = f"a fix every {settings.sample_interval:g} s" if settings.sample_interval else "every fix"
        held = fixes if self._axis == "probe_share" else f"{settings.train_count} training probes"
        diagram = diagram_text(settings.diagram, self.state.look) if settings.diagram else "Diagram fitted in each run"
        ending = "Finished" if len(points) == sweep.total else "Stopped after"
        self._status.html = paragraph(f"{ending} {runs} on “{sweep.study.title}”, with {held}. {diagram}.", "help")


class Sweeps(Tab):
    title = "Sweeps"
    live = True
    survives_restyling = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        share = _Runner(state, "probe_share", "Sweep the probe share")
        interval = _Runner(state, "sample_interval", "Sweep the sampling interval")
        self._runners = share, interval
        self._about = Readout()
        parts = {"about": widgets.card(self._about), "a": share.layout, "b": interval.layout}
        self.layout = widgets.grid("about about / a b", "1fr 1fr", "auto minmax(0, 1fr)", parts)

    def refresh(self, changed: set[str]) -> None:
        if "look" in changed:
            probes = bool(self.state.study.probes or self.state.study.truth)
            self._about.html = heading("Sweeps", ABOUT) if probes else heading("Sweeps") + paragraph(NO_PROBES)
            for runner in self._runners:
                runner.restyle()
                runner.layout.visible = probes or runner.running

    def close(self) -> None:
        for runner in self._runners:
            runner.stop()
