"""HoloViews builds each kind of layer once a process; each further one is a restyled copy, which is far quicker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models
from bokeh.core.property.validation import without_property_validation
from bokeh.model import Model

from .colours import colour
from .layers import Layer, Raster

FONT = "'Segoe UI', Roboto, Helvetica, Arial, sans-serif"


@dataclass(frozen=True, eq=False)
class _Recipe:
    """A Bokeh model's class and properties, in which recipes stand for other models."""

    kind: type[Model]
    properties: dict[str, Any]


# A blank of each element that a layer can name.
_BLANKS = (
    # With a colour map that has a name, HoloViews would load every library of them.
    hv.Image(np.ones((2, 2))).opts(cmap=["#000000", "#ffffff"], backend="bokeh"),
    hv.Curve([(0, 0)]),
    hv.Points([(0, 0)]),
    hv.Polygons([[(0, 0), (0, 1), (1, 0)]]),
    hv.Rectangles([(0, 0, 1, 1)]),
    hv.Labels([(0, 0, "")], vdims="text"),
)
# Each model costs a millisecond, so a figure's layers have those that hold nothing in common.
_STATELESS: dict[type, _Recipe] = {kind: _Recipe(kind, {}) for kind in (models.AllIndices, models.UnionRenderers)}


def blank_figure(layers: Sequence[Layer], dark: bool, log_x: bool) -> Any:
    """A figure without tools or data. Each layer's renderer bears the layer's name."""
    # Fields keep their colours on a dark page, so what is drawn over them does too.
    has_field = any(isinstance(layer, Raster) for layer in layers)
    common, renderers = {recipe: recipe.kind() for recipe in _STATELESS.values()}, []
    for layer in layers:
        renderers.append(renderer := _make(_rendered(log_x)[1][layer.element], dict(common), name=layer.name))
        style = layer.style() if isinstance(layer, Raster) else layer.style(colour(layer.role, dark and not has_field))
        renderer.glyph.update(**style)
    without_grid: dict[str, Any] = {"center": []} if has_field else {}
    return _make(_frame(dark, log_x), {}, renderers=renderers, **without_grid)


@without_property_validation
def _make(recipe: _Recipe, made: dict[_Recipe, Model], **properties: Any) -> Any:
    """``made`` has the models of the recipes that were met before, which are not made twice."""
    if recipe not in made:
        made[recipe] = recipe.kind(
            **_replacing(recipe.properties | properties, _Recipe, lambda part: _make(part, made))
        )
    return made[recipe]


def _describe(whole: Any) -> _Recipe:
    @cache
    def describe(model: Model) -> _Recipe:
        if type(model) in _STATELESS:
            return _STATELESS[type(model)]
        # The class that HoloViews uses would add axes and tools of its own.
        kind = models.Plot if isinstance(model, models.Plot) else type(model)
        return _Recipe(kind, _replacing(model.properties_with_values(include_defaults=False), Model, describe))

    return describe(whole)


def _replacing(value: Any, kind: type, replace: Callable[[Any], Any]) -> Any:
    if isinstance(value, list):
        return [_replacing(part, kind, replace) for part in value]
    if isinstance(value, dict):
        return {name: _replacing(part, kind, replace) for name, part in value.items()}
    return replace(value) if isinstance(value, kind) else value


# HoloViews sets thousands of properties that it has checked itself.
@cache
@without_property_validation
def _rendered(log_x: bool) -> tuple[Any, dict[type, _Recipe]]:
    """A figure, and the renderer of each element."""
    overlay: Any = hv.Overlay(list(_BLANKS))
    overlay.opts(show_legend=False, show_grid=True, title="", logx=log_x, xlim=(1, 2), ylim=(0, 1))
    plot: Any = hv.renderer("bokeh").get_plot(overlay)
    # HoloViews has tied it to the session that happened to come first.
    plot.document = None
    renderers = (_describe(_emptied(renderer)) for renderer in plot.state.renderers)
    return plot.state, dict(zip(map(type, _BLANKS), renderers, strict=True))


def _emptied(renderer: Any) -> Any:
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    renderer.data_source.data = {column: [] for column in renderer.data_source.data}
    return renderer


@cache
def _frame(dark: bool, log_x: bool) -> _Recipe:
    """The figure without its layers."""
    return _describe(_styled(_rendered(log_x)[0], dark))


def _styled(figure: Any, dark: bool) -> Any:
    text, muted, grid, paper = (colour(role, dark) for role in ("text", "muted", "grid", "paper"))
    figure.update(
        renderers=[],
        title=None,
        toolbar=models.Toolbar(logo=None, autohide=True),
        x_range=models.Range1d(start=1, end=2),
        y_range=models.Range1d(start=0, end=1),
        output_backend="canvas",
        sizing_mode="stretch_both",
        width=None,
        height=None,
        background_fill_color=paper,
        border_fill_color=paper,
        outline_line_color=grid,
        # Without pan-y, a touch screen would take a sideways drag for a scroll.
        styles={"touch-action": "pan-y"},
        min_border_top=6,
        min_border_right=12,
    )
    for lines in figure.grid:
        lines.grid_line_color = grid
    for axis in figure.axis:
        axis.update(
            axis_line_color=None,
            minor_tick_line_color=None,
            major_tick_line_color=muted,
            major_tick_in=0,
            major_tick_out=4,
            major_label_standoff=3,
            major_label_text_color=muted,
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            axis_label_standoff=3,
            axis_label_text_color=text,
            axis_label_text_font=FONT,
            axis_label_text_font_size="12.5px",
            axis_label_text_font_style="normal",
        )
    return figure
