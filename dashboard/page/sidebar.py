"""The sidebar: data set, method, diagram, probes, and the rarer options."""

from ...solver.estimation.methods import METHODS
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, paragraph
from .diagram_controls import DiagramControls
from .probe_controls import ProbeControls
from .view_controls import ViewControls


class Sidebar:
    def __init__(self, state: State) -> None:
        self.state, on_change = state, state.actions.on_change
        self._data_set = on_change(widgets.select("Data set", []), lambda index: state.open(state.data_sets[index]))
        methods = widgets.choices({method.title: name for name, method in METHODS.items()}, "grid")
        self._method = on_change(methods, lambda name: state.change(method=name))
        self._about_method = Readout()
        detector = widgets.checkbox("Use the detector as a condition too")
        self._detector = on_change(detector, lambda on: state.change(detector_condition=bool(on)))
        self._groups = DiagramControls(state), ProbeControls(state), ViewControls(state)
        method = widgets.stack(Readout(heading("Method")), self._method, self._about_method, self._detector, gap=4)
        self.layout = widgets.stack(self._data_set, method, *(group.layout for group in self._groups), gap=12)

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        if "reconstruction" in changed:
            titles = [saved.study.title[:60] for saved in state.data_sets]
            options = {
                title + f" ({titles[:i].count(title) + 1})" * (title in titles[:i]): i for i, title in enumerate(titles)
            }
            shown = next(i for i, saved in enumerate(state.data_sets) if saved.study is state.study)
            self._data_set.param.update(options=options, value=shown)
            self._method.value = state.settings.method
            self._about_method.html = paragraph(METHODS[state.settings.method].summary, "help")
            paper = state.settings.method == "lax-hopf"
            self._detector.param.update(
                value=[True] * (state.settings.detector_condition or not paper), disabled=not paper
            )
        for group in self._groups:
            group.refresh(changed)
