"""Draw events on the road, and see what they would have done."""

from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models

from ...data.analysis.what_if.answer import what_if
from ...data.analysis.what_if.outcome import Outcome
from ...data.analysis.what_if.scenario import Scenario
from ...data.errors import InputError
from ...solver.simulation import Event
from ..app.state import State
from ..components import widgets
from ..components.event_table import EventCells
from ..components.player import Player, Scene
from ..components.readout import Readout, paragraph
from ..report.headline import number_strip
from ..views.what_if import OutcomeViews, outcome_numbers, traffic_in
from .event_editing import ends_of, events_after_drag, new_event
from .scenario_controls import ScenarioControls
from .tab import Tab

# The stroke follows the pointer without the server's help.
_DRAG_PREVIEW_JS = """
const {event_name, x, y} = cb_obj, [t0, x0] = event_name == "panstart" ? [x, y] : [sketch.data.x[0], sketch.data.y[0]]
sketch.data = event_name == "panend" ? {x: [], y: []} : {x: [t0, x], y: [x0, y]}
"""


class WhatIf(Tab):
    title = "What-if"
    live = True
    has_sidebar = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        guard = state.actions.guard
        self._views, self._cells = OutcomeViews(state.look), EventCells(state.look)
        self._controls = ScenarioControls(state, self._set_scenario, self._add_event)
        self._player, self._numbers = Player("what-if", state.look), Readout()
        self._outcomes: dict[Scenario, Outcome] = {}
        self._drag_start = 0.0, 0.0
        frame = self._cells.frame(())
        editors = {column: {"type": "input", "selectContents": True} for column in frame.columns[1:]}
        table = pn.widgets.Tabulator(
            frame,
            editors={"Event": None, **editors},
            formatters={column: {"type": "plaintext"} for column in frame},
            buttons={"delete": '<button aria-label="Delete">✕</button>'},
            widths={"Event": 100, "Capacity left (%)": 62, "From": 66, "Until": 66, "Passing (veh/h)": 62},
            sortable=False,
            selectable=False,
            configuration={"keybindings": False, "placeholder": "Events appear here. Click a cell to edit it."},
            sizing_mode="stretch_both",
        )
        self._table = widgets.table(table)
        self._table.on_edit(guard(self._edit))
        self._table.on_click(guard(self._delete), "delete")
        self._failure_watcher = state.actions.param.watch(lambda event: self._show_inputs(), "failed")
        self._listen_to_plots()
        parts = {plot.figure.name: widgets.pane(plot) for plot in self._views.all}
        parts.update(
            controls=self._controls.layout,
            numbers=widgets.card(self._numbers),
            play=widgets.card(self._player, grow=True),
            events=widgets.card(self._table, grow=True),
        )
        areas = (
            "controls numbers numbers numbers / controls scenario scenario departures / "
            "controls baseline difference queue / controls events events play"
        )
        self.layout = widgets.grid(
            areas, "300px 1fr 1fr 1fr", "auto minmax(0, 5fr) minmax(0, 4fr) minmax(140px, 2.4fr)", parts
        )

    def _listen_to_plots(self) -> None:
        scenario, guard = self._views.scenario, self.state.actions.guard
        sketch = scenario.renderers["sketch"].data_source
        sketch.syncable = False
        for event in (events.PanStart, events.Pan, events.PanEnd):
            scenario.figure.js_on_event(event, models.CustomJS(args={"sketch": sketch}, code=_DRAG_PREVIEW_JS))
        scenario.figure.on_event(events.PanStart, self._begin_drag)
        scenario.figure.on_event(events.PanEnd, guard(self._end_drag))
        for plot in (scenario, self._views.baseline, self._views.difference):
            self.on_zoom(plot, self._draw_maps)
        for plot in self._views.all:
            plot.add_time_cursor("what-if")

    def close(self) -> None:
        self.state.actions.param.unwatch(self._failure_watcher)

    def refresh(self, changed: set[str]) -> None:
        state, reconstruction = self.state, self.state.reconstruction
        if "reconstruction" in changed:
            self._outcomes = {}
            self._views.scenario.show(reconstruction.period, reconstruction.section)
        if not changed & {"reconstruction", "scenario", "pinned"}:
            return
        pinned = [self._solve_if_possible(scenario) for scenario in state.pinned]
        kept = (self._controls.scenario, *state.pinned)
        self._outcomes = {scenario: outcome for scenario, outcome in self._outcomes.items() if scenario in kept}
        self._show_inputs()
        if changed & {"reconstruction", "pinned"}:
            self._controls.show_pinned(pinned)
        outcome = self._solve_if_possible(self._controls.scenario)
        numbers = outcome_numbers(outcome, state.look) if outcome else []
        self._numbers.html = number_strip(numbers, reconstruction)
        self._player.visible = outcome is not None
        if outcome:
            self._views.draw_curves(reconstruction, outcome, pinned)
            self._draw_maps()
        else:
            for plot in self._views.all:
                plot.clear()
                plot.notice("No result: see the note on the left.")

    def _solve(self, scenario: Scenario) -> Outcome:
        if scenario not in self._outcomes:
            self._outcomes[scenario] = what_if(self.state.reconstruction, scenario)
        return self._outcomes[scenario]

    def _solve_if_possible(self, scenario: Scenario) -> Outcome | None:
        """A scenario can stop being answerable, as when the section no longer holds its events. It is still kept."""
        try:
            return self._solve(scenario)
        except InputError:
            return None

    def _set_scenario(self, scenario: Scenario) -> None:
        if self._solve_if_possible(self._controls.scenario):
            self._solve(scenario)
        self.state.scenario = scenario

    def _show_inputs(self) -> None:
        scenario = self._controls.scenario
        try:
            notes = "".join(paragraph(note, "warning") for note in self._solve(scenario).notes)
        except InputError as error:
            notes = paragraph(str(error), "error")
        self._controls.show(notes)
        self._table.value = self._cells.frame(scenario.events)

    def _draw_maps(self) -> None:
        reconstruction, scenario, plot = self.state.reconstruction, self._controls.scenario, self._views.scenario
        if not (outcome := self._solve_if_possible(scenario)):
            return
        self._views.draw_maps(reconstruction, scenario, outcome)
        ends = [ends_of(event, reconstruction.section) for event in scenario.events]
        plot.trace("handles", *np.reshape(ends, (-1, 2)).T)
        plot.notice("" if scenario.events else "Drag across this plot to place an event.")
        obstacles = [(path.t.tolist(), path.x.tolist()) for path in outcome.paths]
        moment = np.nan_to_num(outcome.longest_queue_time, nan=sum(reconstruction.period) / 2)
        self._player.load(
            Scene(traffic_in(reconstruction, scenario, outcome), *plot.in_view, obstacles=obstacles), moment
        )

    def _set_events(self, changed: list[Event] | tuple[Event, ...]) -> None:
        self._set_scenario(replace(self._controls.scenario, events=tuple(changed)))

    def _begin_drag(self, event: Any) -> None:
        self._drag_start = self._views.scenario.to_road(event.x, event.y)

    def _end_drag(self, event: Any) -> None:
        plot, reconstruction, controls = self._views.scenario, self.state.reconstruction, self._controls
        (start, end), (entry, exit) = plot.in_view
        if start <= self._drag_start[0] <= end and entry <= self._drag_start[1] <= exit:
            stroke = self._drag_start, plot.to_road(event.x, event.y)
            road = plot.in_view, reconstruction.section, reconstruction.diagram
            self._set_events(events_after_drag(controls.scenario.events, stroke, controls.kind.value, *road))

    def _add_event(self) -> None:
        reconstruction, kind = self.state.reconstruction, self._controls.kind.value
        t = np.interp([0.15, 0.3], [0, 1], reconstruction.period).round().tolist()
        x = np.interp([0.2 if kind == "slow_vehicle" else 0.6, 0.8], [0, 1], reconstruction.section).round().tolist()
        self._set_events(
            [*self._controls.scenario.events, new_event(kind, (t[0], x[0]), (t[1], x[1]), reconstruction.diagram)]
        )

    def _edit(self, edit: Any) -> None:
        changed = list(self._controls.scenario.events)
        changed[edit.row] = self._cells.edited(changed[edit.row], edit.column, str(edit.value))
        self._set_events(changed)

    def _delete(self, click: Any) -> None:
        self._set_events([event for index, event in enumerate(self._controls.scenario.events) if index != click.row])
