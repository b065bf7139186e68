"""Shows a plot whose Bokeh models all sessions share. Only the browser gets models of its own."""

import json
import re
from typing import Any, ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from ..views.plot import Plot
from ..views.sharing import SessionValues, blueprint_of
from .actions import Actions
from .assets import rendered_by

# A JSON string, or one of the numbers that Python writes and JSON lacks.
_STRING_OR_NOT_FINITE = re.compile(r'("(?:[^"\\]|\\.)*")|NaN|-?Infinity')


class SharedPane(JSComponent):
    """``blueprint`` is the blank plot, which is the same for everyone. ``patch`` is what this session last changed."""

    blueprint: Any = param.String()
    patch: Any = param.Dict(default={})

    _esm = rendered_by("renderSharedPane")
    _stylesheets: ClassVar[list[Any]] = [":host { position: relative } .frame { position: absolute; inset: 0 }"]

    def __init__(self, plot: Plot, actions: Actions) -> None:
        assert isinstance(plot.values, SessionValues), "the plot must come from views.sharing.shared"
        blueprint = blueprint_of(plot.layout)
        super().__init__(blueprint=blueprint.json, sizing_mode="stretch_both", margin=0, css_classes=["plot"])
        self._plot, self._values, self._shown, self._sent = plot, plot.values, blueprint.models, 0
        plot.values.listeners.append(lambda: actions.at_end(self._send))

    def _send(self, since: int | None = None) -> None:
        since = self._sent if since is None else since
        version, changes = self._values.changes_since(since, self._shown)
        if changes:
            self._sent = version
            # The count makes a patch that is sent again differ from the first.
            count = self.patch.get("count", 0) + 1
            self.patch = {"count": count, "since": since, "version": version, **_packed(changes)}

    def _handle_msg(self, data: Any) -> None:
        """The browser tells the version that it has and the plot's size, or a click, or a zoom."""
        plot, figure, (kind, *numbers) = self._plot, self._plot.figure, data
        if kind == "has":
            version, width, height = map(int, numbers)
            if width and height:
                self._values.note(figure, inner_width=width, inner_height=height)
            if version < self._sent:
                self._send(version)
        elif kind == "click":
            plot.clicked(*map(float, numbers))
        elif kind == "zoom":
            left, right, bottom, top = map(float, numbers)
            self._values.note(figure.x_range, start=left, end=right)
            self._values.note(figure.y_range, start=bottom, end=top)
            plot.zoomed()


def _packed(changes: object) -> dict[str, Any]:
    """As JSON text beside a list of its arrays. Bokeh would search each item of a plain list for models."""
    arrays: list[np.ndarray] = []

    def number_of(array: Any) -> Any:
        if not isinstance(array, np.ndarray):
            return array.item()
        arrays.append(array)
        return {"array": len(arrays) - 1}

    text = json.dumps(changes, default=number_of, separators=(",", ":"))
    return {"changes": _STRING_OR_NOT_FINITE.sub(lambda found: found[1] or '{"gap":1}', text), "arrays": arrays}
