"""The stations' health, who governs where, who conflicts with the model, and how far the estimate is from the truth."""

from functools import partial
from typing import Any

import numpy as np

from ...data.analysis.validation import compare_with_truth
from ...solver.estimation.conflicts import Conflict, find_conflicts
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, html_table, paragraph
from ..report.descriptions import conflict_reason, detector_checks
from ..report.stations import ramp_list, station_errors, station_health
from ..views.diagnosis import ErrorView, GovernorView
from ..views.look import amount
from .station_panel import press_station_button
from .tab import Tab

# Conflicts in the table. The worst come first, and the Probes tab lists them all.
MOST_ROWS = 40
# Pixels. The tab scrolls before a row of plots gets lower than this.
LOWEST_ROW = 270
# Pixels, for the stations' three tables.
LOWEST_STATION_ROW = 320
NO_CONFLICTS = (
    "None. A training probe is flagged only for what ordinary traffic does not do: keeping far above the free-flow "
    "speed, being far quicker or slower than the probes round it, or queueing where the count does not fit."
)


def _row(grid: Any, lowest: int = LOWEST_ROW) -> Any:
    """A grid cannot be hidden, since its style says how to display it. This row round it can."""
    grid.styles = {**grid.styles, "min-height": "0"}
    row = widgets.stack(grid, grow=True)
    row.min_height = lowest
    return row


class Diagnosis(Tab):
    """A study with stations shows only the rows for which it has data."""

    title = "Diagnosis"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._governors, self._errors = GovernorView(state.look), ErrorView(state.look, "speed")
        self._found: list[Conflict] = []
        self._conflicts, self._checks = Readout(), Readout()
        self._error_container = widgets.stack(widgets.pane(self._errors), grow=True)
        quantities = widgets.choices({name.capitalize(): name for name in ("speed", "density", "flow")})
        state.actions.on_change(quantities, self._show_quantity)
        quantities.disabled = not state.study.truth
        self._governors.on_click(state.actions.guard(self._select_governor))
        self.on_zoom(self._governors, lambda: self._governors.draw(state.reconstruction, self._found))
        press = state.actions.guard(partial(press_station_button, state))
        self._health, self._stations, self._ramps = Readout(on_press=press), Readout(on_press=press), Readout()
        tables = {"health": self._health, "stations": self._stations, "ramps": self._ramps}
        cards = {name: widgets.card(table, grow=True) for name, table in tables.items()}
        probes = {"governors": widgets.pane(self._governors), "conflicts": widgets.card(self._conflicts, grow=True)}
        checks = widgets.card(Readout(heading("Error field")), quantities, self._checks, grow=True)
        errors = {"errors": self._error_container, "checks": checks}
        self._tables = widgets.grid("health stations / ramps stations", "3fr 2fr", "1fr 1fr", cards)
        self._probe_row = _row(widgets.grid("governors conflicts", "3fr 2fr", "minmax(0, 1fr)", probes))
        self._truth_row = _row(widgets.grid("errors checks", "3fr 2fr", "minmax(0, 1fr)", errors))
        self._truth_row.visible = bool(not state.study.stations or state.study.truth or state.study.checks)
        rows = [_row(self._tables, LOWEST_STATION_ROW)] if state.study.stations else []
        self.layout = widgets.stack(*rows, self._probe_row, self._truth_row, grow=True)
        self.layout.styles = {**self.layout.styles, "overflow-y": "auto"}

    def refresh(self, changed: set[str]) -> None:
        if "reconstruction" not in changed:
            return
        reconstruction, look = self.state.reconstruction, self.state.look
        if reconstruction.study.stations:
            self._show_stations()
        self._probe_row.visible = bool(not reconstruction.study.stations or reconstruction.split.trains.any())
        if self._probe_row.visible:
            self._governors.show(reconstruction.period, reconstruction.section)
            self._found = find_conflicts(
                reconstruction.split.observations, reconstruction.estimate, reconstruction.diagram
            )
            self._governors.draw(reconstruction, self._found)
            self._conflicts.html = self._describe_conflicts()
        self._truth = compare_with_truth(reconstruction)
        self._draw_errors()
        self._checks.html = detector_checks(reconstruction, look) + paragraph(reconstruction.estimate.note)

    def _show_stations(self) -> None:
        reconstruction, look = self.state.reconstruction, self.state.look
        self._health.html = station_health(reconstruction, look, buttons=True)
        self._stations.html = station_errors(reconstruction, look, buttons=True)
        self._ramps.html = ramp_list(reconstruction, look)
        # With nothing found, the health check needs only its heading.
        rows = "minmax(0, 3fr) minmax(0, 2fr)" if reconstruction.faults else "72px minmax(0, 1fr)"
        self._tables.styles = {**self._tables.styles, "grid-template-rows": rows}

    def _draw_errors(self) -> None:
        self._errors.show(self.state.reconstruction.period, self.state.reconstruction.section)
        self._errors.draw(self._truth)

    def _show_quantity(self, quantity: str) -> None:
        self._errors = ErrorView(self.state.look, quantity)
        self._draw_errors()
        self._error_container.objects = [widgets.pane(self._errors)]

    def _select_governor(self, x: float, y: float) -> None:
        reconstruction, (t, place) = self.state.reconstruction, self._governors.to_road(x, y)
        source = int(reconstruction.estimate.governing(t, reconstruction.surface.label(t, place)))
        tracks = reconstruction.split.observations.tracks
        if 0 <= source < len(tracks):
            self.state.select(tracks[source].id)
            self._governors.retitle(f"Which probe governs where · probe {tracks[source].id:.30} is selected")

    def _describe_conflicts(self) -> str:
        reconstruction, look = self.state.reconstruction, self.state.look
        tracks = reconstruction.split.observations.tracks
        if not self._found:
            return heading("Conflicts with the model", NO_CONFLICTS)
        used = np.isfinite(reconstruction.estimate.labels).sum()
        about = f"{len(self._found)} of {used} training probes do what ordinary traffic does not. The worst come first."
        rows = [
            (
                tracks[c.track].id,
                amount(c.metres, look.length, signed=True),
                look.time_text(c.time),
                conflict_reason(reconstruction, c),
            )
            for c in self._found[:MOST_ROWS]
        ]
        more = paragraph("The Probes tab lists them all." * (len(self._found) > MOST_ROWS), "help")
        table = html_table(("Probe", "Ahead by", "At", "Likely reason"), rows, words=(0, 3))
        return heading("Conflicts with the model", about) + table + more
