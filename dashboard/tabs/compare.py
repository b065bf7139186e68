"""All methods side by side, on the same probes, stations and diagram."""

from functools import partial

from ...data.analysis.reconstruction import Reconstruction
from ...data.analysis.validation import compare_methods, compare_with_truth
from ...solver.estimation.methods import METHODS
from ..app.state import State
from ..components import layouts
from ..components.latest_job import LatestJob
from ..components.readout import Readout, progress_bar
from ..report.descriptions import method_table
from ..views.focus import traffic_of
from ..views.look import Look
from ..views.road import TimeSpacePlot, speed_layer, why_blank
from .tab import Tab


class Compare(Tab):
    group, title = "Accuracy", "Methods"
    uses = "rule", "diagram"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        look = state.look
        self._plots = {
            name: TimeSpacePlot(name, method.title, look, [speed_layer(look)]) for name, method in METHODS.items()
        }
        self._first = next(iter(self._plots.values()))
        self._results: dict[str, Reconstruction] = {}
        self._table = Readout(progress_bar("Running each method", None), card=True)
        self._job = LatestJob(state.actions)
        parts = {"table": self._table}
        for name, plot in zip("abcd", self._plots.values(), strict=True):
            plot.figure.update(x_range=self._first.figure.x_range, y_range=self._first.figure.y_range)
            self.on_zoom(plot, self._paint)
            parts[name] = layouts.pane(plot)
        rows = "auto repeat(2, minmax(0, 1fr))"
        self.layout = layouts.grid("table table / a b / c d", "repeat(2, minmax(0, 1fr))", rows, parts, wide=["table"])

    def close(self) -> None:
        self._job.cancel()

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" not in changed:
            return
        reconstruction = self.state.reconstruction
        self._first.show(reconstruction.period, reconstruction.section)
        self._job.start(partial(_compare, reconstruction, self.state.look), self._show)

    def _show(self, compared: tuple[dict[str, Reconstruction], str]) -> None:
        self._results, self._table.html = compared
        self._paint()

    def _paint(self) -> None:
        for name, result in self._results.items():
            plot = self._plots[name]
            plot.notice(why_blank(result, plot.paint_speeds(traffic_of(result))))


def _compare(reconstruction: Reconstruction, look: Look) -> tuple[dict[str, Reconstruction], str]:
    results = compare_methods(reconstruction)
    return results, method_table(results, {name: compare_with_truth(each) for name, each in results.items()}, look)
