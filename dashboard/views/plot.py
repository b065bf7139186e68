"""A plot that is built once and then only has its data replaced, which is what makes the page quick."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.core.property.descriptors import UnsetValueError
from numpy.typing import ArrayLike

from ...solver.arrays import Floats, floats
from . import axes_and_tools
from .colours import colour
from .figure_cache import FONT, blank_figure
from .layers import Layer, Mark, Raster
from .look import Axis, Look
from .sampling import Span

# Values. Up to this many travel quicker as a list than as an array.
LONGEST_LIST = 250

_HEADING_CSS = """
.bk-clearfix { display: flex !important; flex-wrap: wrap; align-items: baseline; gap: 0 11px; line-height: 1.3 }
b { font-size: 1.1em; margin-right: auto } .keys { display: flex; flex-wrap: wrap; gap: 0 10px }
.key { font-size: 0.92em; white-space: nowrap } svg { margin-right: 3px }
"""
# The toolbar lies over the plot, and must take no more of it than its buttons.
_TOOLBAR_CSS = ":host { background: none !important; pointer-events: none } :host > * { pointer-events: auto }"


class ModelValues:
    """Where a plot reads and writes its models' properties once it is built: in the models, unless they are shared."""

    def get(self, model: Any, name: str) -> Any:
        return getattr(model, name)

    def set(self, model: Any, **values: Any) -> None:
        model.update(**values)

    def on_event(self, model: Any, event: type, callback: Callable[[Any], None]) -> None:
        model.on_event(event, callback)


class Plot:
    """A heading with a key, over a figure. ``layout`` is the Bokeh model to show, and ``name`` finds it in a page.

    With ``tools`` it can be zoomed and saved; ``pannable=False`` leaves dragging to the caller.
    """

    def __init__(
        self,
        name: str,
        title: str,
        look: Look,
        axes: tuple[Axis, Axis],
        layers: Sequence[Layer],
        *,
        tools: bool = True,
        pannable: bool = True,
    ) -> None:
        self.look, self._axes, self._layers = look, axes, {layer.name: layer for layer in layers}
        self.values = ModelValues()
        self._on_click: list[Callable[[float, float], None]] = []
        self._on_zoom: list[Callable[[], None]] = []
        self.figure = blank_figure(layers, look.dark, axes[0].log)
        self.figure.name = name
        self.renderers = {renderer.name: renderer for renderer in self.figure.renderers}
        axes_and_tools.format_axis(self.figure.below[0], axes[0], 5 if tools else 3)
        axes_and_tools.format_axis(self.figure.left[0], axes[1], 5 if tools else 3)
        for grid in self.figure.center:
            grid.ticker = (self.figure.below, self.figure.left)[grid.dimension][0].ticker
        self.figure.below[0].major_label_policy = models.NoOverlap(min_distance=6)
        text: Any = {
            "color": colour("text", look.dark),
            "font": f"var(--text-size, 13px) {FONT}",
            "padding": "7px 10px 0",
        }
        self._heading = models.Div(sizing_mode="stretch_width", margin=0, styles=text, disable_math=True)
        self._heading.stylesheets = [_HEADING_CSS]
        self.retitle(title)
        self._scales: dict[str, Any] = {}
        self._notice = axes_and_tools.notice(look.dark)
        self.figure.add_layout(self._notice)
        self._add_hover()
        if tools:
            self._add_tools(pannable)
        else:
            self.figure.toolbar_location = None
        axes_and_tools.suit_the_screen(self.figure, self.figure.toolbar.active_drag if tools else None)
        card: dict[str, Any] = {"background": colour("paper", look.dark), "border-radius": "8px", "overflow": "hidden"}
        parts = [self._heading, self.figure] if tools else [self.figure]
        self.layout: Any = models.Column(children=parts, sizing_mode="stretch_both", styles=card, name=f"{name}-card")

    def _add_hover(self) -> None:
        for layer in self._layers.values():
            if isinstance(layer, Raster) and layer.axis:
                bar = axes_and_tools.colour_bar(layer, layer.axis, self.look.dark)
                self.figure.add_layout(bar, "right")
                self.figure.min_border_right = 4
                scale = self._scales[layer.name] = bar.color_mapper
                renderer = self.renderers[layer.name]
                self.figure.add_tools(axes_and_tools.raster_hover(renderer, layer, layer.axis, scale, *self._axes))
        marks = [self.renderers[mark.name] for mark in self._layers.values() if isinstance(mark, Mark) and mark.hover]
        if marks:
            self.figure.add_tools(axes_and_tools.mark_hover(marks, *self._axes))

    def _add_tools(self, pannable: bool) -> None:
        wheel = models.WheelZoomTool(maintain_focus=False, visible=False)
        save = axes_and_tools.save_tool(self.figure, self._heading, self.look.source, self.look.dark)
        dragging = [models.PanTool(), models.BoxZoomTool()] if pannable else []
        self.figure.add_tools(*dragging, wheel, models.ResetTool(), save)
        self.figure.toolbar.update(active_scroll=wheel, active_drag=dragging[0] if dragging else None)
        self.figure.toolbar.stylesheets = [_TOOLBAR_CSS]
        self.figure.update(toolbar_location="above", toolbar_inner=True)

    def retitle(self, title: str, *, without: Iterable[str] = ()) -> None:
        """Set the heading, leaving the layers named in ``without`` out of its key."""
        over_field = any(isinstance(layer, Raster) for layer in self._layers.values())
        # A key shows the very colours of the marks, and those on a field are the light page's.
        ground = '<rect width="22" height="10" rx="2" fill="#dbe9f2"/>' if over_field and self.look.dark else ""
        keys = [
            f'<span class="key"><svg width="22" height="10">{ground}'
            f"{mark.swatch(colour(mark.role, self.look.dark and not over_field))}</svg>{escape(mark.key)}</span>"
            for mark in self._layers.values()
            if isinstance(mark, Mark) and mark.key and mark.name not in without
        ]
        text = f"<b>{escape(title + self.look.tag)}</b><span class='keys'>{''.join(keys)}</span>"
        self.values.set(self._heading, text=text)

    def frame(self, x: Span | None = None, y: Span | None = None, *, bounded: bool = False) -> None:
        """Set the view, and where Reset returns to. ``bounded`` keeps zooming and panning inside it."""
        for axis, span in ((self.figure.x_range, x), (self.figure.y_range, y)):
            if span:
                start, end = float(span[0]), float(span[1])
                bounds = (start, end) if bounded else None
                self.values.set(axis, start=start, end=end, reset_start=start, reset_end=end, bounds=bounds)

    @property
    def visible(self) -> tuple[Span, Span]:
        get, x, y = self.values.get, self.figure.x_range, self.figure.y_range
        return (get(x, "start"), get(x, "end")), (get(y, "start"), get(y, "end"))

    def resolution(self, until_known: tuple[int, int]) -> tuple[int, int]:
        """Rows and columns for a field: one for every two pixels, once the browser has said how large the plot is."""
        try:
            height, width = (self.values.get(self.figure, side) for side in ("inner_height", "inner_width"))
        except UnsetValueError:
            return until_known
        return min(max(height // 2, 100), 400), min(max(width // 2, 140), 800)

    def columns(self, layer: str) -> dict[str, Any]:
        """A layer's data."""
        return self.values.get(self.renderers[layer].data_source, "data")

    def fill(self, layer: str, columns: dict[str, Any]) -> None:
        """Replace a layer's data, unless it is the same."""
        old = self.columns(layer)
        if old.keys() != columns.keys() or not all(_same(old[name], new) for name, new in columns.items()):
            data = {name: _compact(column) for name, column in columns.items()}
            self.values.set(self.renderers[layer].data_source, data=data)

    def clear(self) -> None:
        for layer in self.renderers:
            self.fill(layer, {column: [] for column in self.columns(layer)})

    def points(self, layer: str, x: ArrayLike = (), y: ArrayLike = ()) -> None:
        """Fill a line or dots. Rows of two-dimensional arrays are separate curves."""
        x, y = np.broadcast_arrays(np.atleast_1d(floats(x)), floats(y))
        if x.ndim == 2:
            x, y = (np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for values in (x, y))
        self.fill(layer, {"x": np.array(x), "y": np.array(y)})

    def areas(self, layer: str, outlines: Iterable[tuple[ArrayLike, ArrayLike]] = ()) -> None:
        shapes = [(floats(x), floats(y)) for x, y in outlines]
        self.fill(layer, {"xs": [[[_compact(x)]] for x, _ in shapes], "ys": [[[_compact(y)]] for _, y in shapes]})

    def words(self, layer: str, x: ArrayLike, y: ArrayLike, text: Sequence[str]) -> None:
        self.fill(layer, {"x": np.ravel(x).tolist(), "y": np.ravel(y).tolist(), "text": list(text)})

    def caption(self, layer: str, text: str) -> None:
        """Put words in the top left corner of the view."""
        (left, right), (bottom, top) = self.visible
        ground = {"background_fill_color": self.figure.border_fill_color, "background_fill_alpha": 0.8}
        self.values.set(self.renderers[layer].glyph, **ground)
        self.words(layer, left + 0.025 * (right - left), top - 0.03 * (top - bottom), [text])

    def field(self, layer: str, values: Floats, x: Span, y: Span, scale: Span) -> None:
        """Fill a raster with ``values`` (rows of rising y; NaN is blank), coloured over ``scale``."""
        raster = self._layers[layer]
        assert isinstance(raster, Raster)
        steps = (raster.top_code - 1) / (scale[1] - scale[0])
        codes = np.clip((values - scale[0]) * steps + 1.5, 1, raster.top_code)
        codes[np.isnan(codes)] = 0
        image = codes.astype(np.uint8 if raster.top_code < 256 else np.uint16)
        self.fill(layer, {"image": [image], "x": [x[0]], "y": [y[0]], "dw": [x[1] - x[0]], "dh": [y[1] - y[0]]})
        if layer in self._scales:
            self.values.set(self._scales[layer], low=float(scale[0]), high=float(scale[1]))

    def notice(self, text: str) -> None:
        """Say across the plot why it is empty. An empty text takes the notice away."""
        self.values.set(self._notice, text=text, visible=bool(text))

    def on_click(self, callback: Callable[[float, float], None]) -> None:
        if not self._on_click:
            self.values.on_event(self.figure, events.Tap, lambda event: self.clicked(event.x, event.y))
        self._on_click.append(callback)

    def on_zoom(self, callback: Callable[[], None]) -> None:
        if not self._on_zoom:
            self.values.on_event(self.figure, events.RangesUpdate, lambda event: self.zoomed())
        self._on_zoom.append(callback)

    def clicked(self, x: float, y: float) -> None:
        """Tell those who listen, unless the click is on an axis."""
        (left, right), (bottom, top) = self.visible
        if left <= x <= right and bottom <= y <= top:
            for callback in self._on_click:
                callback(x, y)

    def zoomed(self) -> None:
        for callback in self._on_zoom:
            callback()

    @property
    def follows_time(self) -> bool:
        return self._axes[0] == self.look.time_axis

    def add_time_cursor(self, channel: str) -> None:
        """A line that the player of this ``channel`` moves, in the browser alone."""
        line = {"line_color": colour("cursor", False), "line_width": 2, "level": "overlay"}
        self.figure.add_layout(models.Span(dimension="height", name=f"cursor-{channel}", syncable=False, **line))


def _compact(column: Any) -> Any:
    """An array travels in two frames of its own, which cost more than a short list does."""
    return column.round(6).tolist() if isinstance(column, np.ndarray) and column.size <= LONGEST_LIST else column


def _same(old: Any, new: Any) -> bool:
    if len(old) != len(new):
        return False
    if isinstance(new, np.ndarray):
        return np.array_equal(old, _compact(new), equal_nan=True)
    return all(np.array_equal(a, b) for a, b in zip(old, new, strict=True))
