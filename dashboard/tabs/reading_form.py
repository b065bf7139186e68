"""A form for the choices made in reading some files. It is generated from their preview."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...data.errors import InputError
from ...data.reading import Choice
from ...data.reading.options import REPAIRS
from ..components.fields import Fields, group
from ..components.messages import in_page_terms
from ..components.readout import heading, paragraph
from ..views.look import Look

_PAIR_OR_LIST = {"number pair": "two numbers", "text pair": "two times", "text list": "names"}
_REPAIRS = "repairs_off"
# These are the user's to choose, where the others only correct what was detected.
_FIRST_GROUPS = "What to study", "Detector"


class ReadingForm:
    """``answer`` gets the field of ``ReadOptions`` and its new value; None goes back to detection."""

    def __init__(self, answer: Callable[[str, Any], None]) -> None:
        self._answer = answer
        self._groups: list[str] = []
        # The preview that repeats an answer takes a while. Text that was refused stays too, to be corrected.
        self._given: dict[str, Any] = {}
        self._refused: dict[str, str] = {}

    def html(self, fields: Fields, choices: Sequence[Choice], look: Look) -> str:
        # What must be answered comes first, and then stays there.
        pressing = [choice.group for choice in choices if choice.needed]
        self._groups = list(dict.fromkeys([*pressing, *self._groups, *_FIRST_GROUPS, *(c.group for c in choices)]))
        cells = {
            name: [self._field(fields, each, look) for each in choices if each.group == name] for name in self._groups
        }
        return "".join(
            group(name, heading(name), group("cells", *parts, kind="cells")) for name, parts in cells.items() if parts
        )

    def _field(self, fields: Fields, choice: Choice, look: Look) -> str:
        given, give = self._given.get(choice.field, choice.given), partial(self._give, choice)
        if choice.field == _REPAIRS:
            return _repairs(fields, choice, given or (), give, look)
        detected = "" if choice.detected is None else f"{_text(choice.detected) or 'none'} (detected)"
        help = "Needed. " * choice.needed + choice.help
        if choice.candidates and choice.kind == "text":
            options = {detected or "not set": None, **{each or "none": each for each in choice.candidates}}
            control = fields.select(choice.label, options, given, give)
        else:
            help += f" Of: {', '.join(choice.candidates)}." if choice.candidates else ""
            text = "" if given is None else _text(given)
            control = fields.text(choice.label, text, partial(self._type, choice), hint=detected)
        return group(choice.field, control, paragraph(help, "warning" if choice.needed else "help"))

    def _give(self, choice: Choice, value: Any) -> None:
        self._answer(choice.field, value)
        self._given[choice.field] = value

    def _type(self, choice: Choice, text: str) -> None:
        self._given[choice.field] = self._refused[choice.field] = text
        self._answer(choice.field, _parse(choice, text))
        del self._refused[choice.field]

    def insist(self, choices: Sequence[Choice]) -> None:
        """Refuse again any text that was refused, so that the files are never read without it in silence."""
        for choice in choices:
            if choice.field in self._refused:
                self._type(choice, self._refused[choice.field])


def _repairs(fields: Fields, choice: Choice, off: Sequence[str], give: Callable[[list[str]], None], look: Look) -> str:
    """A ticked box for each repair that the files call for."""

    def tick(name: str, on: bool) -> None:
        give([each for each in REPAIRS if (each in off and each != name) or (each == name and not on)])

    names = [name for name in REPAIRS if name in (*choice.candidates, *off)]
    labels = {name: f"{in_page_terms(REPAIRS[name], look)} ({name})" for name in names}
    boxes = (fields.checkbox(label, name not in off, partial(tick, name)) for name, label in labels.items())
    return group(choice.field, paragraph(choice.help, "help"), *boxes, kind="column whole")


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
