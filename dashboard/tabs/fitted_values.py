"""The values that a replay fitted, in a table in which they can be edited."""

import json
from functools import partial

from ...data.analysis.what_if.fitted_values import OF_LINKS, QUANTITIES, FittedValue
from ...data.analysis.what_if.replay import Replay
from ...data.errors import InputError
from ...data.writing.file_names import file_name
from ...data.writing.table_files import table_bytes
from ...data.writing.what_if_tables import fitted_value_table
from ..components.fields import Fields, group, typed_number
from ..components.form import Form
from ..components.readout import html_table, paragraph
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
        self.state, self._controls = tab.state, controls
        self._replay: Replay | None = None
        self._quantities = next(iter(GROUPS.values()))
        self.layout = Form(tab.state.actions, self._html, card=True, grow=True, styles={"--table-height": "66vh"})

    def show(self, replay: Replay) -> None:
        self._replay = replay
        self.layout.redraw()

    def _html(self, fields: Fields) -> str:
        values, controls = self._replay.values if self._replay else (), self._controls
        about = "An edit changes the replay, so it holds in the baseline too. The study file keeps the edits. "
        if bounded := sum(value.bounded for value in values):
            about += f"The data only bound the capacity of {bounded:,} links, marked ≥ under “Links: capacity”."
        top = group(
            "top",
            fields.select("Show", GROUPS, self._quantities, partial(setattr, self, "_quantities")),
            fields.button("Undo the edits", lambda: controls.change(edits=()), enabled=bool(controls.scenario.edits)),
            fields.button("Download the values", self._save_values),
            fields.button("Download the scenario", self._save_scenario),
            kind="row",
        )
        table = self._table(fields, [value for value in values if value.quantity in self._quantities])
        return group("values", top, paragraph(about, "help"), group("rows", table, kind="scrolls"))

    def _table(self, fields: Fields, values: list[FittedValue]) -> str:
        names: tuple[str, ...] = VALUE_COLUMNS
        rows: list[dict[str, str]] = [
            dict(zip(names, value_row(value, self.state.look), strict=True)) for value in values
        ]
        for number, (value, row) in enumerate(zip(values, rows, strict=True), start=1):
            row["Value"] = fields.text(f"Value {number}", row["Value"], partial(self._edit, value), bare=True)
        columns = [name for name in names if any(row[name] for row in rows)]
        words = [index for index, name in enumerate(columns) if name != "Value"]
        table = html_table(columns, [[row[name] for name in columns] for row in rows], words=words)
        return table if rows else paragraph("The replay has none of these.")

    def _edit(self, value: FittedValue, text: str) -> None:
        name, unit, (_, least, most) = (
            QUANTITY_NAMES[value.quantity],
            unit_of(value, self.state.look),
            QUANTITIES[value.quantity],
        )
        number = typed_number(text, name) / unit.factor
        if not least <= number <= most:
            raise InputError(f"{name} must be from {amount(least * unit.factor)} to {amount(most, unit)}.")
        edit = value.edit(number)
        place = edit.quantity, edit.position, edit.time
        others = [each for each in self._controls.scenario.edits if (each.quantity, each.position, each.time) != place]
        self._controls.change(edits=(*others, edit))

    def _save_values(self) -> None:
        if self._replay:
            self._save("fitted values", "csv", table_bytes(fitted_value_table(self._replay), "csv"))

    def _save_scenario(self) -> None:
        self._save("scenario", "json", json.dumps(self._controls.scenario.to_dict(), indent=2).encode())

    def _save(self, kind: str, extension: str, content: bytes) -> None:
        self.layout.hand_over(file_name(self.state.saved, kind, extension), content)
