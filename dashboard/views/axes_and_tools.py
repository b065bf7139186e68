"""What a plot gets besides its layers: ticks, hover, a colour bar, and saving as an image."""

from pathlib import Path
from typing import Any

from bokeh import models

from .colours import PALETTES, colour
from .figure_cache import FONT
from .layers import Raster
from .look import CLOCK_JS, Axis

_SAVE_IMAGE = Path(__file__).with_name("save_image.js").read_text(encoding="utf-8")
_SUIT_THE_SCREEN = Path(__file__).with_name("suit_the_screen.js").read_text(encoding="utf-8")
_CLOCK_TICKS = (
    # Bokeh fails on a range of a second or two, as a plot has before it is framed, unless some ticker serves it.
    {"mantissas": [1, 2, 5], "base": 10, "min_interval": 0, "max_interval": 0.5},
    {"mantissas": [1, 2, 5, 10, 15, 30], "base": 60, "min_interval": 1, "max_interval": 1800},
    {"mantissas": [1, 2, 3, 6, 12], "base": 3600, "min_interval": 3600},
)


def format_axis(model: Any, axis: Axis, ticks: int) -> None:
    model.axis_label = axis.label
    if axis.clock:
        tickers: list[models.Ticker] = [models.AdaptiveTicker(**options) for options in _CLOCK_TICKS]
        model.ticker = models.CompositeTicker(tickers=tickers)
        code = CLOCK_JS + "return clockText(tick, ticks.some((each) => each % 60))"
    else:
        if axis.log:
            model.ticker = models.FixedTicker(
                ticks=[step * 10.0**power for power in range(-3, 3) for step in (1, 2, 5)]
            )
        code = f"return String(+(tick * {axis.sign}).toPrecision(10)).replace('-', '−')"
    model.ticker.desired_num_ticks = ticks
    model.formatter = models.CustomJSTickFormatter(code=code)


def hover_format(axis: Axis, prelude: str = "", args: dict[str, Any] | None = None) -> Any:
    number = f"return (value * {axis.sign}).toFixed({axis.digits}) + ' {axis.unit}'"
    code = prelude + (CLOCK_JS + "return clockText(value)" if axis.clock else number)
    return models.CustomJSHover(code=code, args=args or {})


def colour_bar(raster: Raster, axis: Axis, dark: bool) -> Any:
    """Its mapper's ends are the field's scale, in the unit shown."""
    return models.ColorBar(
        color_mapper=models.LinearColorMapper(palette=PALETTES[raster.palette], low=0, high=1),
        ticker=models.BasicTicker(desired_num_ticks=5),
        formatter=models.CustomJSTickFormatter(code=f"return String(+(tick * {axis.sign}).toPrecision(10))"),
        title=axis.label,
        width=9,
        padding=4,
        label_standoff=4,
        title_standoff=2,
        background_fill_alpha=0,
        major_tick_line_color=None,
        title_text_font=FONT,
        title_text_font_size="11.5px",
        title_text_font_style="normal",
        title_text_color=colour("text", dark),
        major_label_text_font=FONT,
        major_label_text_font_size="11.5px",
        major_label_text_color=colour("muted", dark),
    )


def raster_hover(renderer: Any, raster: Raster, axis: Axis, scale: Any, x: Axis, y: Axis) -> Any:
    decode = (
        "if (!value) return 'unknown'; "
        f"value = scale.low + (value - 1) / {raster.top_code - 1} * (scale.high - scale.low); "
    )
    return models.HoverTool(
        renderers=[renderer],
        tooltips=[(x.name, "$x{custom}"), (y.name, "$y{custom}"), (axis.name, "@image{custom}")],
        formatters={
            "$x": hover_format(x),
            "$y": hover_format(y),
            "@image": hover_format(axis, decode, {"scale": scale}),
        },
        visible=False,
    )


def mark_hover(renderers: list[Any], x: Axis, y: Axis) -> Any:
    return models.HoverTool(
        renderers=renderers,
        tooltips=[(x.name, "@x{custom}"), (y.name, "@y{custom}")],
        formatters={"@x": hover_format(x), "@y": hover_format(y)},
        line_policy="nearest",
        limit=1,
        visible=False,
    )


def save_tool(figure: Any, heading: Any, source: str, dark: bool) -> Any:
    """Bokeh's own tool would leave out the heading and the key, which are not on the canvas."""
    args = {"figure": figure, "heading": heading, "source": source, "ink": colour("text", dark), "font": FONT}
    return models.CustomAction(
        icon="save", description="Save as image", callback=models.CustomJS(args=args, code=_SAVE_IMAGE)
    )


def suit_the_screen(figure: Any, pan_tool: Any) -> None:
    """Only the browser knows whether its screen is large, or is worked by touch."""
    figure.js_on_change("inner_width", models.CustomJS(args={"pan": pan_tool}, code=_SUIT_THE_SCREEN))


def notice(dark: bool) -> Any:
    box: dict[str, Any] = {"padding": 8, "border_radius": 6}
    return models.Label(
        x=8,
        y=8,
        visible=False,
        x_units="screen",
        y_units="screen",
        text_font=FONT,
        text_font_size="13px",
        text_color=colour("text", dark),
        background_fill_color=colour("grid", dark),
        **box,
    )
