"""The sidebar's fundamental diagram: drawn live, set by sliders, or fitted."""

from ...data.analysis.summary import doubts_about_fit
from ...solver import PAPER_DIAGRAM
from ..app.state import State
from ..components import widgets
from ..components.diagram_form import DiagramForm
from ..components.readout import Readout, heading, paragraph
from ..views.diagram import DiagramViews
from ..views.look import FLOW, amount

# Pixels: low enough to leave the sidebar room for its controls.
PLOT_HEIGHT = 122


class DiagramControls:
    def __init__(self, state: State) -> None:
        self.state, actions = state, state.actions
        self._form = DiagramForm(actions, lambda diagram: state.change(diagram=diagram))
        self._title, self._doubts, self._plots = Readout(), Readout(), widgets.row(gap=0)
        fit = actions.on_click(widgets.button("Fit to data", width=88), lambda: state.change(diagram=None))
        paper = actions.on_click(widgets.button("Paper’s", width=68), lambda: state.change(diagram=PAPER_DIAGRAM))
        fit.align = paper.align = "end"
        self._build_plots()
        buttons = widgets.row(self._form.shape, fit, paper, gap=4)
        self.layout = widgets.stack(self._title, self._plots, self._form.sliders, buttons, self._doubts, gap=4)

    def _build_plots(self) -> None:
        self._views = DiagramViews(self.state.look, small=True)
        self._plots.objects = [widgets.pane(plot, PLOT_HEIGHT) for plot in (self._views.flow, self._views.speed)]

    def refresh(self, changed: set[str]) -> None:
        reconstruction, look = self.state.reconstruction, self.state.look
        diagram, fitted = reconstruction.diagram, reconstruction.settings.diagram is None
        if "look" in changed:
            self._build_plots()
        if "reconstruction" in changed:
            self._form.show(diagram, look)
            self._views.draw(diagram)
            origin = "fitted" if fitted else "the paper’s" if diagram == PAPER_DIAGRAM else "set by hand"
            facts = f"Capacity {amount(diagram.capacity, FLOW)} · waves {amount(diagram.wave_speed, look.speed, 1)}"
            self._title.html = heading(f"Fundamental diagram: {origin}", facts)
        if "settled" in changed or (fitted and "reconstruction" in changed):
            self._views.draw_data(reconstruction.split.calibration)
        if "reconstruction" in changed:
            self._doubts.html = "".join(paragraph(doubt, "warning") for doubt in doubts_about_fit(reconstruction))
