"""The column beside the what-if plots: what to draw, the starting point, and the pinned scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import panel as pn

from ...data.analysis.what_if.outcome import Outcome
from ...data.analysis.what_if.scenario import Scenario
from ...data.errors import InputError
from ...solver.estimation.methods import METHODS
from ..app.state import State
from ..components import widgets
from ..components.diagram_form import DiagramForm
from ..components.readout import Readout, heading, html_table, paragraph
from ..components.slider import Slider
from ..report.stations import ramps_in_what_if
from ..views.look import amount
from ..views.what_if import MOST_PINNED, outcome_numbers
from .event_editing import KINDS

STARTS = {"Measured traffic": "measured", "Demand only": "demand"}
START_HELP = {
    "measured": "Adds events to the traffic as reconstructed. The congestion that happened cannot be removed.",
    "demand": "Feeds the counts into a free road. Re-enact a bottleneck as an event, then change or delete it.",
}


class ScenarioControls:
    """``propose`` takes a scenario if it can be solved."""

    def __init__(self, state: State, propose: Callable[[Scenario], None], add_event: Callable[[], None]) -> None:
        self.state, self._propose, actions = state, propose, state.actions
        self.kind = widgets.choices(KINDS)
        self._start = actions.on_change(widgets.choices(STARTS), self._set_start)
        self._about_start, self._about_base, self._pinned, self._notes = Readout(), Readout(), Readout(), Readout()
        self._demand = Slider(actions.guard(self._set_demand), label="Demand", unit="%", start=20, end=200, live=False)
        self._diagram = DiagramForm(actions, lambda diagram: self._change(diagram=diagram), live=False)
        same = actions.on_click(widgets.button("As the baseline", width=120), lambda: self._change(diagram=None))
        same.align = "end"
        name = widgets.styled(pn.widgets.TextInput(label="Name", max_length=60))
        self._name = actions.on_change(name, lambda text: self._change(name=text.strip() or "Scenario"))
        pin = actions.on_click(widgets.button("Pin", primary=True, width=52), self._pin)
        clear = actions.on_click(
            widgets.button("Clear", width=56), lambda: propose(Scenario(start_from=self.scenario.start_from))
        )
        pin.align = clear.align = "end"
        self._pins = widgets.stack(gap=4)
        self.layout = widgets.card(
            self._about_base,
            Readout(heading("Events", "Drag on the Scenario plot to draw one, or to move it.")),
            self.kind,
            widgets.row(
                actions.on_click(widgets.button("Add to the table"), add_event),
                actions.on_click(
                    widgets.button("Delete the last"), lambda: self._change(events=self.scenario.events[:-1])
                ),
                gap=4,
            ),
            Readout(heading("Start from")),
            self._start,
            self._about_start,
            self._demand,
            widgets.folded("The scenario’s diagram", self._diagram.sliders, widgets.row(self._diagram.shape, same)),
            widgets.row(self._name, pin, clear, gap=4),
            self._pinned,
            self._pins,
            self._notes,
            gap=6,
            grow=True,
        )

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario or Scenario()

    def show(self, notes: str) -> None:
        state, scenario = self.state, self.scenario
        method = METHODS[state.settings.method].title
        base = paragraph(f"“{state.study.title}” by {method}, as in the Overview.", "help")
        self._about_base.html = base + ramps_in_what_if(state.reconstruction)
        self._start.value, self._name.value = scenario.start_from, scenario.name
        self._about_start.html = paragraph(START_HELP[scenario.start_from], "help")
        help = "Of the counts." if scenario.start_from == "demand" else "Moving it switches to Demand only."
        self._demand.param.update(value=100 * scenario.demand_scale, help=help)
        self._diagram.show(scenario.diagram or state.reconstruction.diagram, state.look)
        self._notes.html = notes

    def show_pinned(self, outcomes: Sequence[Outcome | None]) -> None:
        state, rows, buttons = self.state, [], []
        for index, (scenario, outcome) in enumerate(zip(state.pinned, outcomes, strict=True)):
            numbers = dict(outcome_numbers(outcome, state.look)) if outcome else {}
            delay = amount(outcome.added_delay, "", 1, signed=True) if outcome else "outside the section"
            rows.append(
                (
                    f"{index + 1} {scenario.name}",
                    delay,
                    numbers.get("longest queue", ""),
                    numbers.get("backlog clears at", ""),
                )
            )
            edit = state.actions.on_click(widgets.button(f"Edit pin {index + 1}"), partial(self._propose, scenario))
            drop = state.actions.on_click(widgets.button(f"Unpin {index + 1}"), partial(self._unpin, index))
            buttons.append(widgets.row(edit, drop, gap=4))
        self._pinned.html = html_table(("Pinned", "Delay (veh·h)", "Queue", "Clears"), rows) if rows else ""
        self._pins.objects = buttons

    def _change(self, **fields: object) -> None:
        self._propose(replace(self.scenario, **fields))

    def _set_start(self, start: str) -> None:
        self._change(start_from=start, demand_scale=self.scenario.demand_scale if start == "demand" else 1.0)

    def _set_demand(self, percent: float) -> None:
        self._change(start_from="demand", demand_scale=percent / 100)

    def _pin(self) -> None:
        if len(self.state.pinned) >= MOST_PINNED:
            raise InputError(
                f"{MOST_PINNED} scenarios are pinned, which is all that the plots can tell apart. Unpin one."
            )
        self.state.pinned = (*self.state.pinned, self.scenario)

    def _unpin(self, index: int) -> None:
        self.state.pinned = self.state.pinned[:index] + self.state.pinned[index + 1 :]
