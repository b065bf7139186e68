"""The values that a replay fitted, in a table in which they can be edited."""

import json
from typing import Any

import pandas as pd
import panel as pn

from ...data.analysis.what_if.fitted_values import OF_LINKS, QUANTITIES, FittedValue
from ...data.analysis.what_if.replay import Replay
from ...data.errors import InputError
from ...data.writing.table_files import table_bytes
from ...data.writing.what_if_tables import fitted_value_table
from ..components import widgets
from ..components.event_table import typed_number
from ..components.readout import Readout, paragraph
from ..components.saver import Saver
from ..report.replay import QUANTITY_NAMES, VALUE_COLUMNS, unit_of, value_row
from ..views.look import amount
from .scenario_controls import ScenarioControls
from .tab import Tab

GROUPS = {
    "Bottlenecks and demand": ("discharge", "capacity_drop", "closure_loss", "demand"),
    "Ramps": ("on_ramp_demand", "off_ramp_share"),
    **{f"Links: {QUANTITY_NAMES[name].lower()}": (name,) for name in QUANTITY_NAMES if name in OF_LINKS},
}


class FittedValues:
    def __init__(self, tab: Tab, controls: ScenarioControls) -> None:
        self.state, self._controls, actions = tab.state, controls, tab.state.actions
        self._replay: Replay | None = None
        self._shown: list[FittedValue] = []
        self._about, self._saver = Readout(), Saver(height=0, margin=0)
        self._group = actions.on_change(widgets.select("Show", list(GROUPS), width=210), lambda _: self._fill())
        table = pn.widgets.Tabulator(
            pd.DataFrame(columns=list(VALUE_COLUMNS), dtype=object),
            editors=dict.fromkeys(VALUE_COLUMNS) | {"Value": {"type": "input", "selectContents": True}},
            formatters={column: {"type": "plaintext"} for column in VALUE_COLUMNS},
            titles={"Value": "Value (click to edit)"},
            widths={"Unit": 70, "Known from": 230, "Quantity": 200},
            sortable=False,
            selectable=False,
            configuration={"keybindings": False, "placeholder": "The replay has none of these."},
            sizing_mode="stretch_both",
        )
        self._table = widgets.table(table)
        self._table.on_edit(actions.guard(self._edit))
        self._undo = actions.on_click(widgets.button("Undo the edits", width=120), lambda: controls.change(edits=()))
        buttons = (
            self._undo,
            actions.on_click(widgets.button("Download the values", width=150), self._save_values),
            actions.on_click(widgets.button("Download the scenario", width=160), self._save_scenario),
        )
        for button in buttons:
            button.align = "end"
        top = widgets.row(self._group, pn.Spacer(sizing_mode="stretch_width"), *buttons)
        self.layout = widgets.card(top, self._about, self._table, self._saver, grow=True)

    def show(self, replay: Replay) -> None:
        self._replay = replay
        bounded = sum(value.bounded for value in replay.values)
        about = "An edit changes the replay, so it holds in the baseline too. The study file keeps the edits. "
        if bounded:
            about += f"The data only bound the capacity of {bounded:,} links, marked ≥ under “Links: capacity”."
        self._about.html = paragraph(about, "help")
        self._fill()

    def _fill(self) -> None:
        values = self._replay.values if self._replay else ()
        self._shown = [value for value in values if value.quantity in GROUPS[self._group.value]]
        rows = [value_row(value, self.state.look) for value in self._shown]
        frame = pd.DataFrame(rows, columns=list(VALUE_COLUMNS), dtype=object)
        self._table.value = frame if frame["When"].any() else frame.drop(columns="When")
        self._undo.disabled = not self._controls.scenario.edits

    def _edit(self, change: Any) -> None:
        value = self._shown[change.row]
        name, unit, (_, least, most) = (
            QUANTITY_NAMES[value.quantity],
            unit_of(value, self.state.look),
            QUANTITIES[value.quantity],
        )
        number = typed_number(str(change.value), name) / unit.factor
        if not least <= number <= most:
            raise InputError(f"{name} must be from {amount(least * unit.factor)} to {amount(most, unit)}.")
        edit = value.edit(number)
        place = edit.quantity, edit.position, edit.time
        others = [each for each in self._controls.scenario.edits if (each.quantity, each.position, each.time) != place]
        self._controls.change(edits=(*others, edit))

    def _save_values(self) -> None:
        if self._replay:
            self._save("fitted-values.csv", table_bytes(fitted_value_table(self._replay), "csv"))

    def _save_scenario(self) -> None:
        self._save("scenario.json", json.dumps(self._controls.scenario.to_dict(), indent=2).encode())

    def _save(self, name: str, content: bytes) -> None:
        self._saver.hand_over("simulated-" * self.state.study.simulated + name, content)
