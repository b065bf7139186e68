"""The sidebar: data set, method, stations, diagram, probes, and the rarer options."""

from ...data.bundled import simulated_corridor
from ...data.writing.study_file import SavedStudy
from ...solver.estimation.methods import METHODS
from ..app.state import State, as_first_shown
from ..components import widgets
from ..components.readout import Readout, heading, paragraph
from ..data_sets import CORRIDOR_TITLE, bundled_name
from .diagram_controls import DiagramControls
from .probe_controls import ProbeControls
from .station_controls import StationControls
from .view_controls import ViewControls

DETECTOR_CONDITION = "Use the detector as a condition too"


class Sidebar:
    def __init__(self, state: State) -> None:
        self.state, on_change = state, state.actions.on_change
        self._data_set = on_change(widgets.select("Data set", []), self._open)
        methods = widgets.choices({method.title: name for name, method in METHODS.items()}, "grid")
        self._method = on_change(methods, lambda name: state.change(method=name))
        self._about_method = Readout()
        detector = widgets.checkbox(DETECTOR_CONDITION)
        self._detector = on_change(detector, lambda on: state.change(detector_condition=bool(on)))
        self._groups = StationControls(state), DiagramControls(state), ProbeControls(state), ViewControls(state)
        method = widgets.stack(Readout(heading("Method")), self._method, self._about_method, self._detector, gap=4)
        self.layout = widgets.stack(self._data_set, method, *(group.layout for group in self._groups), gap=12)

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" in changed:
            self._show_data_sets()
            self._show_method()
        for group in self._groups:
            group.refresh(changed)

    def _listed(self) -> list[SavedStudy | None]:
        """The data sets, with the corridor after the hour. None stands for it until it is chosen."""
        sets = self.state.data_sets
        corridor = next((saved for saved in sets if bundled_name(saved.study) == "corridor"), None)
        others = [saved for saved in sets if saved is not corridor]
        after = next((i + 1 for i, saved in enumerate(others) if bundled_name(saved.study) == "hour"), len(others))
        return [*others[:after], corridor, *others[after:]]

    def _open(self, index: int) -> None:
        self.state.open(self._listed()[index] or as_first_shown(simulated_corridor()))

    def _show_data_sets(self) -> None:
        listed = self._listed()
        titles = [saved.study.title[:60] if saved else CORRIDOR_TITLE for saved in listed]
        options = {
            title + f" ({titles[:i].count(title) + 1})" * (title in titles[:i]): i for i, title in enumerate(titles)
        }
        shown = next(i for i, saved in enumerate(listed) if saved and saved.study is self.state.study)
        self._data_set.param.update(options=options, value=shown)

    def _show_method(self) -> None:
        settings, stations = self.state.settings, bool(self.state.study.stations)
        self._method.value = settings.method
        self._about_method.html = paragraph(METHODS[settings.method].summary, "help")
        paper, label = settings.method == "lax-hopf", DETECTOR_CONDITION
        alone = stations and not self.state.reconstruction.split.trains.any()
        if stations:
            label = "The stations are the only conditions" if alone else "Use the stations as conditions too"
        optional = paper and not alone
        self._detector.param.update(
            options={label: True},
            value=[True] * (settings.detector_condition or not optional),
            disabled=not optional,
            visible=paper or not stations,
        )
