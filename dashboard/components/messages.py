"""Messages name the flag that cures a fault. The page has no flags, so it names its own fields."""

import re

from ...data.reading.questions import BLANK_CHOICES
from ..views.look import Look

_LABELS = {"--" + field.replace("_", "-"): choice.label for field, choice in BLANK_CHOICES.items()}


def in_page_terms(message: str, look: Look | None = None) -> str:
    message = re.sub(r",? with --(counts|route|cell DT DX)\b", "", message)
    message = (
        message.replace("Give --route a", "Add a")
        .replace("--route,", "the route file,")
        .replace("--route ", "a route file ")
    )
    return re.sub(
        r"--[a-z]+(-[a-z]+)*", lambda flag: f"“{_LABELS[flag[0]]}”" if flag[0] in _LABELS else flag[0], message
    )
