"""A slider that keeps one request in flight and then sends its newest value, so that a drag builds no backlog."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent
from panel.io import hold

from ..views.look import CLOCK_JS
from .assets import CONTROL_CSS, source


class Slider(JSComponent):
    """Calls ``on_move`` with each value, or with the last one only if it is not ``live``.

    The browser never sets ``value``: the server does, so a value that it refuses springs back. ``clock`` shows the
    value as a time of day, and ``lowest`` is a word to show in place of ``start``.
    """

    label: Any = param.String()
    help: Any = param.String()
    unit: Any = param.String()
    lowest: Any = param.String()
    start: Any = param.Number(default=0.0)
    end: Any = param.Number(default=1.0)
    step: Any = param.Number(default=1.0)
    value: Any = param.Number(default=0.0)
    sign: Any = param.Integer(default=1)
    clock: Any = param.Boolean(default=False)
    live: Any = param.Boolean(default=True)
    answered: Any = param.Integer(default=0)

    _esm = CLOCK_JS + source("slider.js")
    _stylesheets: ClassVar[list[Any]] = [CONTROL_CSS]

    def __init__(self, on_move: Callable[[float], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **params)
        self._on_move = on_move

    def _handle_msg(self, data: Any) -> None:
        with hold():
            try:
                self._on_move(min(max(float(data), self.start), self.end))
            finally:
                self.answered += 1
