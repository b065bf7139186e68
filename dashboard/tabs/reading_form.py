"""A form for the choices made in reading some files. It is generated from their preview."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn

from ...data.errors import InputError
from ...data.reading import Choice
from ...data.reading.options import REPAIRS
from ..components import widgets
from ..components.actions import Actions
from ..components.readout import Readout, heading, paragraph

_PAIR_OR_LIST = {"number pair": "two numbers", "text pair": "two times", "text list": "names"}
_REPAIRS = "repairs_off"
# These are the user's to choose, where the others only correct what was detected.
_FIRST_GROUPS = "What to study", "Detector"


class ReadingForm:
    """``answer`` gets the field of ``ReadOptions`` and its new value; None goes back to detection."""

    def __init__(self, actions: Actions, answer: Callable[[str, Any], None]) -> None:
        self._actions, self._answer = actions, answer
        self._fields: dict[str, _Field | _Repairs] = {}
        self._groups: list[str] = []
        self.layout = widgets.stack()

    def show(self, choices: Sequence[Choice]) -> None:
        """While the same things are asked, the form stays as it is, and so does the focus."""
        if [(c.field, _is_select(c)) for c in choices] != [(name, f.select) for name, f in self._fields.items()]:
            self._fields = {
                c.field: (_Repairs if c.field == _REPAIRS else _Field)(c, self._actions, self._answer) for c in choices
            }
            # What must be answered comes first, and then stays there.
            pressing = [choice.group for choice in choices if choice.needed]
            usual = [*_FIRST_GROUPS, *(choice.group for choice in choices)]
            self._groups = list(dict.fromkeys([*pressing, *self._groups, *usual]))
            self.layout.objects = [part for group in self._groups for part in self._group(group, choices)]
        for choice in choices:
            self._fields[choice.field].show(choice)

    def typed(self) -> dict[str, Any]:
        """What the text boxes hold now, even one that is still being edited."""
        boxes = {name: field for name, field in self._fields.items() if isinstance(field, _Field) and not field.select}
        return {name: field.typed() for name, field in boxes.items()}

    def _group(self, group: str, choices: Sequence[Choice]) -> list[Any]:
        cells = widgets.stack(*(self._fields[choice.field].layout for choice in choices if choice.group == group))
        cells.styles = {
            "display": "grid",
            "grid-template-columns": "repeat(auto-fill, minmax(190px, 1fr))",
            "gap": "8px",
        }
        return [Readout(heading(group)), cells] if cells.objects else []


def _is_select(choice: Choice) -> bool:
    return bool(choice.candidates) and choice.kind == "text"


class _Field:
    def __init__(self, choice: Choice, actions: Actions, answer: Callable[[str, Any], None]) -> None:
        self._choice, self.select, self._help = choice, _is_select(choice), Readout()
        self._widget = widgets.select("", []) if self.select else widgets.styled(pn.widgets.TextInput())
        actions.on_change(self._widget, lambda value: answer(choice.field, self._meaning(value)))
        self.layout = widgets.stack(self._widget, self._help, gap=2)

    def show(self, choice: Choice) -> None:
        self._choice = choice
        self._widget.label = choice.label
        detected = "" if choice.detected is None else f"{_text(choice.detected) or 'none'} (detected)"
        if self.select:
            # By position, because a select cannot tell None from the empty name of "no such column".
            names = [detected or "not set", *(each or "none" for each in choice.candidates)]
            chosen = choice.candidates.index(choice.given) + 1 if choice.given in choice.candidates else 0
            self._widget.param.update(options={name: index for index, name in enumerate(names)}, value=chosen)
        else:
            self._widget.placeholder = detected
            if (text := "" if choice.given is None else _text(choice.given)) != self._widget.value:
                self._widget.param.update(value=text, value_input=text)
        offered = f" Of: {', '.join(choice.candidates)}." if choice.candidates and not self.select else ""
        self._help.html = paragraph(
            "Needed. " * choice.needed + choice.help + offered, "warning" if choice.needed else "help"
        )

    def typed(self) -> Any:
        return _parse(self._choice, self._widget.value_input)

    def _meaning(self, value: Any) -> Any:
        return [None, *self._choice.candidates][value] if self.select else _parse(self._choice, value)


class _Repairs:
    """A ticked box for each repair that the files call for."""

    select = False

    def __init__(self, choice: Choice, actions: Actions, answer: Callable[[str, Any], None]) -> None:
        self._names: list[str] = []
        self._widget = widgets.styled(pn.widgets.CheckBoxGroup())
        actions.on_change(self._widget, lambda on: answer(choice.field, [n for n in self._names if n not in on]))
        self.layout = widgets.stack(Readout(paragraph(choice.help, "help")), self._widget, gap=2)
        self.layout.styles = {**self.layout.styles, "grid-column": "1 / -1"}

    def show(self, choice: Choice) -> None:
        off = choice.given or ()
        self._names = [name for name in REPAIRS if name in (*choice.candidates, *off)]
        on = [name for name in self._names if name not in off]
        self._widget.param.update(options={f"{REPAIRS[name]} ({name})": name for name in self._names}, value=on)


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return "; ".join(map(_text, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _parse(choice: Choice, text: str) -> Any:
    if not text.strip():
        return None
    parts = [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]
    try:
        if choice.kind.endswith("pair") and len(parts) != 2:
            raise ValueError("not a pair")
        if choice.kind in _PAIR_OR_LIST:
            return tuple(map(float, parts)) if choice.kind == "number pair" else tuple(parts)
        return {"number": float, "integer": int}.get(choice.kind, str)(text.strip())
    except ValueError as error:
        wanted = (
            f"{_PAIR_OR_LIST[choice.kind]}, parted by a semicolon"
            if choice.kind in _PAIR_OR_LIST
            else f"one {choice.kind}"
        )
        raise InputError(f"{choice.label} needs {wanted}, not {text!r:.40}.") from error
