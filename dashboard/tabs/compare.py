"""All methods side by side, on the same probes, stations and diagram."""

from ...data.analysis.reconstruction import Reconstruction
from ...data.analysis.validation import compare_methods, compare_with_truth
from ...solver.estimation.methods import METHODS
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout
from ..report.descriptions import method_table
from ..views.focus import traffic_of
from ..views.road import TimeSpacePlot, speed_layer, why_blank
from .tab import Tab


class Compare(Tab):
    title = "Compare"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        look = state.look
        self._plots = {
            name: TimeSpacePlot(name, method.title, look, [speed_layer(look)]) for name, method in METHODS.items()
        }
        self._first = next(iter(self._plots.values()))
        self._results: dict[str, Reconstruction] = {}
        self._table = Readout()
        parts = {"table": widgets.card(self._table)}
        for name, plot in zip("abcd", self._plots.values(), strict=True):
            plot.figure.update(x_range=self._first.figure.x_range, y_range=self._first.figure.y_range)
            self.on_zoom(plot, self._paint)
            parts[name] = widgets.pane(plot)
        self.layout = widgets.grid("table table / a b / c d", "1fr 1fr", "auto repeat(2, minmax(0, 1fr))", parts)

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" not in changed:
            return
        reconstruction = self.state.reconstruction
        self._first.show(reconstruction.period, reconstruction.section)
        self._results = compare_methods(reconstruction)
        truths = {name: compare_with_truth(result) for name, result in self._results.items()}
        self._table.html = method_table(self._results, truths, self.state.look)
        self._paint()

    def _paint(self) -> None:
        for name, plot in self._plots.items():
            plot.notice(why_blank(self._results[name], plot.paint_speeds(traffic_of(self._results[name]))))
