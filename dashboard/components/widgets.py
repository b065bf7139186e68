"""Panel's widgets and layouts, in the page's style."""

from typing import Any

import panel as pn

from .assets import CONTROL_CSS, source

_TABLE_CSS = source("table.css")
# Every column ends in an empty scroll button, which would earn a gap of its own.
_COLUMN_CSS = ".scroll-button { display: none !important }"


def styled(widget: Any, *classes: str, width: int | None = None) -> Any:
    """It fills the width that it is given, unless it has its own."""
    sizing = {"width": width} if width else {"width": None, "sizing_mode": "stretch_width", "min_width": 0}
    widget.param.update(stylesheets=[CONTROL_CSS], css_classes=list(classes), margin=0, **sizing)
    return widget


def button(label: str, *, primary: bool = False, width: int | None = None) -> Any:
    return styled(pn.widgets.Button(label=label, color="primary" if primary else "default"), width=width)


def select(label: str, options: Any, *, width: int | None = None) -> Any:
    return styled(pn.widgets.Select(label=label, options=options), width=width)


def choices(options: Any, *classes: str, width: int | None = None) -> Any:
    return styled(pn.widgets.RadioButtonGroup(options=options), *classes, width=width)


def checkbox(label: str) -> Any:
    """Its value is [True] or []. A lone Checkbox has no label that a screen reader can find."""
    return styled(pn.widgets.CheckBoxGroup(options={label: True}))


def table(widget: Any) -> Any:
    widget.param.update(stylesheets=[_TABLE_CSS], margin=0, show_index=False, theme="simple", layout="fit_columns")
    return widget


def stack(*parts: Any, gap: int = 8, grow: bool = False) -> Any:
    """``grow`` makes it take the height that is left."""
    sizing = "stretch_both" if grow else "stretch_width"
    styles = {"gap": f"{gap}px", "min-width": "0"}
    return pn.Column(*parts, sizing_mode=sizing, margin=0, styles=styles, stylesheets=[_COLUMN_CSS])


def row(*parts: Any, gap: int = 8) -> Any:
    styles = {"gap": f"{gap}px", "align-items": "flex-end", "min-width": "0"}
    return pn.Row(*parts, sizing_mode="stretch_width", margin=0, styles=styles)


def card(*parts: Any, gap: int = 8, grow: bool = False) -> Any:
    """``grow`` makes it take the height that is left, and scroll beyond that."""
    box = stack(*parts, gap=gap, grow=grow)
    scrolling = {"overflow-y": "auto"} if grow else {}
    box.styles = {
        **box.styles,
        "background": "var(--paper)",
        "border-radius": "8px",
        "padding": "8px 10px",
        **scrolling,
    }
    return box


def folded(label: str, *parts: Any) -> Any:
    """Rare options, behind a line that opens them. They are sent to the browser only then."""
    toggle, body = styled(pn.widgets.Button(label=f"▸ {label}"), "fold"), stack()
    body.visible = False

    def flip(_: object) -> None:
        body.param.update(objects=list(parts), visible=not body.visible)
        toggle.label = f"{'▾' if body.visible else '▸'} {label}"

    toggle.on_click(flip)
    return stack(toggle, body, gap=2)


def grid(areas: str, columns: str, rows: str, parts: dict[str, Any]) -> Any:
    """A CSS grid that fills its parent. ``areas`` names the cells, with rows parted by slashes.

    A list of parts shares its cell.
    """
    styles = {
        "display": "grid",
        "grid-template-areas": " ".join(f'"{line.strip()}"' for line in areas.split("/")),
        "grid-template-columns": columns,
        "grid-template-rows": rows,
    }
    placed = [(name, part) for name, cell in parts.items() for part in (cell if isinstance(cell, list) else [cell])]
    for name, part in placed:
        part.styles = {**part.styles, "grid-area": name, "min-width": "0", "min-height": "0"}
    box = stack(*(part for _, part in placed), grow=True)
    box.styles = {**box.styles, **styles}
    return box


def slot() -> Any:
    """An empty place that fills its cell of a grid, and is hidden until it is made visible."""
    box = stack(grow=True)
    box.visible = False
    return box


def pane(plot: Any, height: int | None = None) -> Any:
    """Shows a ``Plot``."""
    if height:
        plot.layout.update(height=height, sizing_mode="stretch_width")
    return pn.pane.Bokeh(plot.layout, margin=0, sizing_mode=plot.layout.sizing_mode, styles=dict(plot.layout.styles))
