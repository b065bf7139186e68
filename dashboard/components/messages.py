"""Messages name flags and metric units. The page names its own fields, and the units that it shows."""

import re

from ...data.reading.questions import BLANK_CHOICES
from ..views.look import Look
from .message_units import in_units_shown

_LABELS = {"--" + field.replace("_", "-"): choice.label for field, choice in BLANK_CHOICES.items()}
# A user's cell, column or id, as repr writes it. An apostrophe follows a letter, so it opens nothing.
_QUOTED = re.compile(r"""((?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"))""")


def in_page_terms(message: str, look: Look | None = None) -> str:
    """Without a ``look``, the units stay as they are written. Quoted text is the user's, and never changes."""
    parts = _QUOTED.split(message)
    parts[::2] = [_with_fields(in_units_shown(part, look) if look else part) for part in parts[::2]]
    return "".join(parts)


def _with_fields(text: str) -> str:
    text = re.sub(r",? with --(counts|route|cell DT DX)\b", "", text)
    text = (
        text.replace("Give --route a", "Add a")
        .replace("--route,", "the route file,")
        .replace("--route ", "a route file ")
    )
    return re.sub(
        r"(?<!\w)--[a-z]+(-[a-z]+)*", lambda flag: f"“{_LABELS[flag[0]]}”" if flag[0] in _LABELS else flag[0], text
    )
