"""The column beside the what-if plots: what to draw, the starting point, and the pinned scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import panel as pn

from ...data.analysis.what_if.answer import check_scenario
from ...data.analysis.what_if.outcome import Outcome
from ...data.analysis.what_if.scenario import Scenario
from ...data.errors import InputError
from ...solver.estimation.methods import METHODS
from ...solver.simulation import RESTRICTIONS
from ..app.state import State
from ..components import widgets
from ..components.diagram_form import DiagramForm
from ..components.event_table import event_name
from ..components.readout import Readout, heading, html_table, paragraph
from ..components.slider import Slider
from ..views.look import amount
from ..views.what_if import MOST_PINNED
from .event_editing import KINDS, REPLAY_KINDS, usual_event

STARTS = {"Replay": "replay", "Measured traffic": "measured", "Demand only": "demand"}
START_HELP = {
    "replay": "A model of the day’s demand, ramps and bottlenecks. Any cause can be changed or removed.",
    "measured": "Adds events to the traffic as reconstructed. The congestion that happened cannot be removed.",
    "demand": "Feeds the counts into a free road. Re-enact a bottleneck as an event, then change or delete it.",
}


class ScenarioControls:
    """``on_ramps`` are the places of the replay's on-ramps, once it is fitted."""

    def __init__(self, state: State) -> None:
        self.state, actions = state, state.actions
        self.on_ramps: tuple[float, ...] = ()
        self._kind, self._replay_kind = widgets.choices(KINDS), widgets.select("Kind of event", REPLAY_KINDS)
        self._start = actions.on_change(widgets.choices(STARTS, "tight"), self._set_start)
        self._about_start, self._about_base, self._pinned, self._notes = Readout(), Readout(), Readout(), Readout()
        self._demand = Slider(actions.guard(self._set_demand), label="Demand", unit="%", start=20, end=200, live=False)
        self._diagram = DiagramForm(actions, lambda diagram: self.change(diagram=diagram), live=False)
        same = actions.on_click(widgets.button("As the baseline", width=120), lambda: self.change(diagram=None))
        name = widgets.styled(pn.widgets.TextInput(label="Name", max_length=60))
        self._name = actions.on_change(name, lambda text: self.change(name=text.strip() or "Scenario"))
        pin = actions.on_click(widgets.button("Pin", primary=True, width=52), self._pin)
        clear = actions.on_click(widgets.button("Clear", width=56), self._clear)
        same.align = pin.align = clear.align = "end"
        self._pins = widgets.stack(gap=4)
        self._pins_shown: tuple[Scenario, ...] = ()
        shape = widgets.row(self._diagram.shape, same)
        self._fold = widgets.folded("The scenario’s diagram", self._diagram.sliders, shape)
        self.layout = widgets.card(
            self._about_base,
            self._start,
            self._about_start,
            Readout(heading("Events", "Drag on the Scenario plot to draw one, or to move it.")),
            self._kind,
            self._replay_kind,
            widgets.row(
                actions.on_click(widgets.button("Add to the table"), self._add_event),
                actions.on_click(
                    widgets.button("Delete the last"), lambda: self.change(events=self.scenario.events[:-1])
                ),
                gap=4,
            ),
            self._demand,
            self._fold,
            widgets.row(self._name, pin, clear, gap=4),
            self._pinned,
            self._pins,
            self._notes,
            gap=6,
            grow=True,
        )

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario or Scenario(start_from="replay" if self.state.study.stations else "measured")

    @property
    def kind(self) -> str:
        """Of the next event to be drawn or added."""
        return (self._replay_kind if self.scenario.start_from == "replay" else self._kind).value

    def show(self) -> None:
        state, scenario = self.state, self.scenario
        method, replays = METHODS[state.settings.method].title, scenario.start_from == "replay"
        self._about_base.html = heading("Start from", f"“{state.study.title}” by {method}, as in the Overview.")
        self._start.value, self._name.value = scenario.start_from, scenario.name
        self._about_start.html = paragraph(START_HELP[scenario.start_from], "help")
        self._replay_kind.visible, self._kind.visible, self._fold.visible = replays, not replays, not replays
        switch = f"Moving it switches to {'Replay' if state.study.stations else 'Demand only'}."
        help = {"replay": "At the entry and on every on-ramp.", "demand": "Of the counts.", "measured": switch}
        self._demand.param.update(value=100 * scenario.demand_scale, help=help[scenario.start_from])
        self._diagram.show(scenario.diagram or state.reconstruction.diagram, state.look)

    def show_answers(self, notes: str, pinned: Sequence[Outcome | None]) -> None:
        state, look, rows, buttons = self.state, self.state.look, [], []
        for index, (scenario, outcome) in enumerate(zip(state.pinned, pinned, strict=True)):
            figures = ("no answer", "", "")
            if outcome:
                queue = amount(outcome.longest_queue, look.place, look.place_axis.digits)
                figures = amount(outcome.added_delay, "", 1, signed=True), queue, look.time_text(outcome.clearing_time)
            rows.append((f"{index + 1} {scenario.name}", *figures))
            edit = state.actions.on_click(widgets.button(f"Edit pin {index + 1}"), partial(self._propose, scenario))
            drop = state.actions.on_click(widgets.button(f"Unpin {index + 1}"), partial(self._unpin, index))
            buttons.append(widgets.row(edit, drop, gap=4))
        table = html_table(("Pinned", "Delay (veh·h)", "Queue", "Clears"), rows) if rows else ""
        if self._pins_shown != state.pinned:
            self._pins_shown, self._pins.objects = state.pinned, buttons
        self._pinned.html, self._notes.html = table, notes

    def change(self, **fields: object) -> None:
        self._propose(replace(self.scenario, **fields))

    def _propose(self, scenario: Scenario) -> None:
        """A faulty scenario is refused, unless it is a step in mending one."""
        try:
            check_scenario(self.state.reconstruction, self.scenario)
        except InputError:
            pass
        else:
            check_scenario(self.state.reconstruction, scenario)
        self.state.scenario = scenario

    def _clear(self) -> None:
        self._propose(Scenario(start_from=self.scenario.start_from, edits=self.scenario.edits))

    def _add_event(self) -> None:
        self.change(events=(*self.scenario.events, usual_event(self.kind, self.state.reconstruction, self.on_ramps)))

    def _set_start(self, start: str, demand_scale: float | None = None) -> None:
        scenario = self.scenario
        if start != "replay":
            for number, event in enumerate(scenario.events, start=1):
                if not isinstance(event, RESTRICTIONS):
                    raise InputError(f"Event {number} ({event_name(event)}) works on the replay only. Delete it first.")
            if scenario.edits:
                raise InputError("Edits hold on the replay only. Undo them first, under Fitted values.")
        scale = 1.0 if start == "measured" else demand_scale or scenario.demand_scale
        self.change(start_from=start, demand_scale=scale, diagram=None if start == "replay" else scenario.diagram)

    def _set_demand(self, percent: float) -> None:
        start, scalable = self.scenario.start_from, "replay" if self.state.study.stations else "demand"
        self._set_start(scalable if start == "measured" else start, percent / 100)

    def _pin(self) -> None:
        if len(self.state.pinned) >= MOST_PINNED:
            raise InputError(
                f"{MOST_PINNED} scenarios are pinned, which is all that the plots can tell apart. Unpin one."
            )
        self.state.pinned = (*self.state.pinned, self.scenario)

    def _unpin(self, index: int) -> None:
        self.state.pinned = self.state.pinned[:index] + self.state.pinned[index + 1 :]
