"""Who governs where, who conflicts with the model, and how far the estimate is from what it never saw."""

from collections import Counter

import numpy as np

from ...data.analysis.validation import compare_with_truth
from ...solver.estimation.conflicts import Conflict, find_conflicts
from ..app.state import State
from ..components import widgets
from ..components.readout import Readout, heading, html_table, paragraph
from ..report.descriptions import conflict_reason, detector_checks
from ..views.diagnosis import ErrorView, GovernorView
from ..views.look import amount
from .tab import Tab

# Conflicts in the table. The worst come first, and the Probes tab lists them all.
MOST_ROWS = 40


class Diagnosis(Tab):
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
        parts = {
            "governors": widgets.pane(self._governors),
            "conflicts": widgets.card(self._conflicts, grow=True),
            "errors": self._error_container,
            "checks": widgets.card(Readout(heading("Error field")), quantities, self._checks, grow=True),
        }
        self.layout = widgets.grid("governors conflicts / errors checks", "3fr 2fr", "repeat(2, minmax(0, 1fr))", parts)

    def refresh(self, changed: set[str]) -> None:
        reconstruction = self.state.reconstruction
        if "reconstruction" in changed:
            self._governors.show(reconstruction.period, reconstruction.section)
            self._found = find_conflicts(
                reconstruction.split.observations, reconstruction.estimate, reconstruction.diagram
            )
            self._governors.draw(reconstruction, self._found)
            self._truth = compare_with_truth(reconstruction)
            self._draw_errors()
            self._conflicts.html = self._describe_conflicts()
            self._checks.html = detector_checks(reconstruction, self.state.look) + paragraph(
                reconstruction.estimate.note
            )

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
            return heading("Conflicts with the model", "No training probe does what ordinary traffic does not.")
        reasons = ", ".join(f"{count} {why}" for why, count in Counter(c.reason for c in self._found).most_common())
        used = np.isfinite(reconstruction.estimate.labels).sum()
        about = f"{len(self._found)} of {used} training probes do what ordinary traffic does not: {reasons}."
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
