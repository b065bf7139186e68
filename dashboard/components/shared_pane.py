"""Shows plots whose Bokeh models all sessions share. Only the browser gets models of its own."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from ..views.plot import Plot
from ..views.sharing import SessionValues, blueprint_of
from .actions import Actions
from .assets import rendered_by, source

# A JSON string, or one of the numbers that Python writes and JSON lacks.
_STRING_OR_NOT_FINITE = re.compile(r'("(?:[^"\\]|\\.)*")|NaN|-?Infinity')
_CELL_CSS = """
:host, :host > div, .cells { display: contents !important }
.cell { position: relative } .cell > div { position: absolute; inset: 0 }
"""


class SharedPane(JSComponent):
    """It has no box of its own: each plot is a cell of the grid that holds it. One pane costs far less than several.

    ``blueprints`` are the blank plots, which are the same for everyone. ``patch`` is what this session last changed.
    """

    blueprints: Any = param.List()
    places: Any = param.List()
    shown: Any = param.List()
    patch: Any = param.Dict(default={})

    _esm = rendered_by("renderSharedPane")
    _stylesheets: ClassVar[list[Any]] = [source("layouts.css"), _CELL_CSS]

    def __init__(self, plots: Sequence[Plot], actions: Actions) -> None:
        """``plots`` are a set from ``views.sharing.shared``. They are built in this order."""
        values, count = plots[0].values, len(plots)
        assert isinstance(values, SessionValues), "the plots must come from views.sharing.shared"
        blueprints = [blueprint_of(plot.layout) for plot in plots]
        super().__init__(blueprints=blueprints, places=[""] * count, shown=[True] * count)
        self._plots, self._values, self._sent = list(plots), values, 0
        values.on_change = lambda: actions.at_end(self._send)

    def place(self, plot: Plot, styles: Mapping[str, str]) -> None:
        """Before the pane is shown."""
        self.places[self._plots.index(plot)] = "; ".join(f"{name}: {value}" for name, value in styles.items())

    def hide(self, plots: Sequence[Plot]) -> None:
        """These, and no others."""
        self.shown = [plot not in plots for plot in self._plots]

    def _send(self, since: int | None = None) -> None:
        since = self._sent if since is None else since
        if changes := self._values.changes_since(since):
            self._sent = self._values.version
            # The count makes a patch that is sent again differ from the first.
            count = self.patch.get("count", 0) + 1
            self.patch = {"count": count, "since": since, "version": self._sent, **_packed(changes)}

    def _handle_msg(self, data: Any) -> None:
        """The browser tells of a click or a zoom, or which version it has and how large each plot is."""
        match data:
            case ["has", version, sizes]:
                for plot, (width, height) in zip(self._plots, sizes, strict=True):
                    if width and height:
                        self._values.note(plot.figure, inner_width=int(width), inner_height=int(height))
                if version < self._sent:
                    self._send(int(version))
            case ["click", index, x, y]:
                self._plots[index].clicked(float(x), float(y))
            case ["zoom", index, left, right, bottom, top]:
                plot = self._plots[index]
                self._values.note(plot.figure.x_range, start=float(left), end=float(right))
                self._values.note(plot.figure.y_range, start=float(bottom), end=float(top))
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
