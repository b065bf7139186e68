"""Layouts. Where the room is too narrow for a grid, its parts flow into two columns or one, and the page scrolls."""

from collections.abc import Collection
from typing import Any

import panel as pn

from ..views.plot import Plot
from .assets import source
from .shared_pane import SharedPane

_LAYOUT_CSS = source("layouts.css")


def stack(*parts: Any, grow: bool = False, kind: str = "") -> Any:
    """``grow`` makes it take the height that is left."""
    classes = [*["grow"] * grow, *kind.split()]
    sizing = "stretch_both" if grow else "stretch_width"
    return pn.Column(*parts, sizing_mode=sizing, margin=0, css_classes=classes, stylesheets=[_LAYOUT_CSS])


def card(*parts: Any, grow: bool = False) -> Any:
    """``grow`` makes it take the height that is left, and scroll beyond that."""
    return stack(*parts, grow=grow, kind="card")


def room(*parts: Any, visible: bool = True) -> Any:
    """A place that fills what is left, and scrolls beyond that. Unlike a grid, it can be hidden."""
    box = stack(*parts, grow=True, kind="room")
    box.visible = visible
    return box


def grid(
    areas: str,
    columns: str,
    rows: str,
    parts: dict[str, Any],
    *,
    wide: Collection[str] = (),
    shared: SharedPane | None = None,
) -> Any:
    """A CSS grid that fills its parent. ``areas`` names the cells, with rows parted by slashes.

    A list of parts shares its cell. When they flow, the parts keep their order, and the ``wide`` ones take a whole row.
    A part may be one of the plots of the ``shared`` pane.
    """
    placed = [(name, part) for name, cell in parts.items() for part in (cell if isinstance(cell, list) else [cell])]
    children: list[Any] = [shared] if shared else []
    for order, (name, part) in enumerate(placed):
        styles = {"--area": name, "--span": "1 / -1" if name in wide else "auto", "order": str(order)}
        if shared and isinstance(part, Plot):
            shared.place(part, styles)
        else:
            part.styles = {**part.styles, **styles}
            children.append(part)
    box = stack(*children, grow=True, kind="grid")
    box.styles = {"--columns": columns}
    arrange(box, areas, rows)
    return box


def arrange(box: Any, areas: str, rows: str) -> None:
    """Give a grid other rows."""
    lines = " ".join(f'"{line.strip()}"' for line in areas.split("/"))
    box.styles = {**box.styles, "--areas": lines, "--rows": rows}


def pane(plot: Plot, height: int | None = None) -> Any:
    """Shows a ``Plot`` that has Bokeh models of its own."""
    if height:
        plot.layout.update(height=height, sizing_mode="stretch_width")
    plot.layout.css_classes = ["plot"]
    sizing, styles = plot.layout.sizing_mode, dict(plot.layout.styles)
    return pn.pane.Bokeh(plot.layout, margin=0, sizing_mode=sizing, styles=styles, css_classes=["plot"])
