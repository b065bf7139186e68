"""Every probe in a table: tick those that train, and see which conflict with the model."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import NumberFormatter

from ...solver.estimation.conflicts import find_conflicts
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, paragraph
from ..report.descriptions import conflict_reason
from ..views.trajectory import TrajectoryView
from .tab import Tab

# Rows: the browser draws a whole page of the table at each change, so a page is kept short.
ROWS_PER_PAGE = 200
ABOUT = (
    "A ticked probe trains. Click a row to see its path. A heading sorts. "
    "A conflict is a training probe that does what ordinary traffic does not; most data have none."
)
NO_PROBES = (
    "This data set has stations alone. Diagnosis lists them, with their errors. "
    "To add probes, drop their file together with the stations’ on the Data tab."
)


class ProbeTable(Tab):
    title = "Probes"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        actions = state.actions
        if not (state.study.probes or state.study.truth):
            self.layout = widgets.card(Readout(heading("Probes") + paragraph(NO_PROBES)), grow=True)
            return
        columns = self._frame()
        numbers = [name for name in columns if columns[name].dtype == float]
        formatters = {name: NumberFormatter(format="0,0", nan_format="–", null_format="–") for name in numbers}
        self._table = widgets.table(
            pn.widgets.Tabulator(
                columns,
                editors=dict.fromkeys(columns),
                selectable="checkbox",
                formatters=formatters,
                text_align=dict.fromkeys(columns.columns[1:-1], "right"),
                widths={"Likely reason": 220},
                pagination="local",
                page_size=ROWS_PER_PAGE,
                sizing_mode="stretch_both",
            )
        )
        self._table.param.watch(actions.guard(self._tick), "selection")
        self._table.on_click(actions.guard(self._select_row))
        self._trajectory = TrajectoryView(state.look, "probe")
        self.on_zoom(self._trajectory, self._draw_trajectory)
        about = Readout(heading("Probes", ABOUT))
        parts = {"table": widgets.card(about, self._table, grow=True), "path": widgets.pane(self._trajectory)}
        self.layout = widgets.grid("table / path", "1fr", "minmax(0, 3fr) minmax(0, 2fr)", parts)

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        if not (state.study.probes or state.study.truth):
            return
        if "reconstruction" in changed:
            frame = self._frame()
            if frame["Probe"].equals(self._table.value["Probe"]):
                self._table.patch(frame.drop(columns="Probe"))  # which keeps the scroll position and the focus
            else:
                self._table.value = frame
            training = np.flatnonzero(state.reconstruction.split.trains).tolist()
            if set(training) != set(self._table.selection):
                self._table.selection = training[::-1]  # the table scrolls to the last one
        self._trajectory.show(state.window.times, state.reconstruction.section, bounded=False)
        self._draw_trajectory()

    def _draw_trajectory(self) -> None:
        state = self.state
        self._trajectory.draw(state.reconstruction, state.window, state.vehicle, state.band)

    def _frame(self) -> pd.DataFrame:
        reconstruction, look = self.state.reconstruction, self.state.look
        probes, scores, split = reconstruction.probes, reconstruction.scores, reconstruction.split
        missed, reasons = np.full(split.trains.size, np.nan), [""] * split.trains.size
        training = np.flatnonzero(split.trains)
        for conflict in find_conflicts(split.observations, reconstruction.estimate, reconstruction.diagram):
            missed[training[conflict.track]] = conflict.metres * look.length.factor
            reasons[training[conflict.track]] = conflict_reason(reconstruction, conflict)
        numbers = {
            "Label": scores.labels,
            "Enters (s)": probes.entry_time,
            "Measured (s)": scores.measured,
            "Estimated (s)": scores.estimated,
            "Error (s)": scores.estimated - scores.measured,
            f"Conflict ({look.length.name})": missed,
        }
        columns: dict[str, Any] = {name: values.round() + 0.0 for name, values in numbers.items()}
        if look.time_axis.clock:
            columns["Enters (s)"] = [look.time_text(t).zfill(8 * np.isfinite(t)) for t in probes.entry_time]
        frame = pd.DataFrame({"Probe": [track.id for track in probes.tracks], **columns, "Likely reason": reasons})
        return frame.rename(columns={"Enters (s)": "Enters"}) if look.time_axis.clock else frame

    def _tick(self, event: Any) -> None:
        tracks = self.state.reconstruction.probes.tracks
        if set(event.new) != set(np.flatnonzero(self.state.reconstruction.split.trains)):
            self.state.change(selection="manual", training_ids=tuple(tracks[i].id for i in sorted(event.new)))

    def _select_row(self, event: Any) -> None:
        self.state.select(self.state.reconstruction.probes.tracks[event.row].id)
