"""The kinds of layer in a plot. Each names the HoloViews element that draws it, and styles that one's glyph."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import holoviews as hv
from bokeh.models import LinearColorMapper

from .colours import PALETTES
from .look import Axis

_DASHES = {"solid": "", "dashed": "6 4", "dotted": "2 3"}
# Each symbol's marker in Bokeh, its angle in degrees, and its outline in the key.
_SYMBOLS = {
    "dash": ("dash", 0, "M9 5H19"),
    "x": ("x", 0, "M11 2L17 8M11 8L17 2"),
    "circle": ("circle", 0, "M11 5a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"),
    "right": ("triangle", -90, "M11 1.5L18 5L11 8.5Z"),
    "left": ("triangle", 90, "M18 1.5L11 5L18 8.5Z"),
}


@dataclass(frozen=True)
class Mark:
    """``key`` is its entry in the plot's key. With ``hover``, pointing at it shows its coordinates."""

    name: str
    role: str
    key: str = ""
    alpha: float = 1.0
    hover: bool = False
    element: ClassVar[type]

    def style(self, shade: str) -> dict[str, Any]:
        raise NotImplementedError

    def swatch(self, shade: str) -> str:
        """Its picture in the key, as SVG in a box of 22 by 10."""
        return f'<rect x="3" width="16" height="10" fill="{shade}" opacity="{max(self.alpha, 0.3)}"/>'


@dataclass(frozen=True)
class Line(Mark):
    """Any number of curves, with NaN between them: one glyph is far quicker than many."""

    width: float = 1.5
    dash: str = "solid"
    element = hv.Curve

    def style(self, shade: str) -> dict[str, Any]:
        dash = [int(length) for length in _DASHES[self.dash].split()]
        return {"line_color": shade, "line_width": self.width, "line_dash": dash, "line_alpha": self.alpha}

    def swatch(self, shade: str) -> str:
        dash = _DASHES[self.dash]
        return f'<path d="M0 5H22" stroke="{shade}" stroke-width="{max(self.width, 1.5)}" stroke-dasharray="{dash}"/>'


@dataclass(frozen=True)
class Dots(Mark):
    size: float = 6.0
    element = hv.Points

    def style(self, shade: str) -> dict[str, Any]:
        return {"fill_color": shade, "fill_alpha": self.alpha, "size": self.size, "line_alpha": 0}

    def swatch(self, shade: str) -> str:
        return f'<circle cx="14" cy="5" r="{min(max(self.size / 2, 3), 5)}" fill="{shade}"/>'


@dataclass(frozen=True)
class Symbols(Mark):
    """Points that are told apart by their shape. ``marker`` is "dash", "x", "circle", "right" or "left"."""

    marker: str = "circle"
    size: float = 7.0
    hollow: bool = False
    element = hv.Points

    def style(self, shade: str) -> dict[str, Any]:
        marker, angle, _ = _SYMBOLS[self.marker]
        inside = {"fill_color": "#ffffff" if self.hollow else shade, "fill_alpha": float(self.alpha == 1)}
        line = {"line_color": shade, "line_alpha": self.alpha, "line_width": 1.8 if marker in ("dash", "x") else 1.1}
        return {"marker": marker, "angle": math.radians(angle), "size": self.size, **inside, **line}

    def swatch(self, shade: str) -> str:
        fill = "none" if self.hollow else shade
        return f'<path d="{_SYMBOLS[self.marker][2]}" fill="{fill}" stroke="{shade}" stroke-width="1.4"/>'


@dataclass(frozen=True)
class Area(Mark):
    element = hv.Polygons

    def style(self, shade: str) -> dict[str, Any]:
        return {"fill_color": shade, "fill_alpha": self.alpha, "line_alpha": 0}


@dataclass(frozen=True)
class Bars(Mark):
    outline: bool = False
    element = hv.Rectangles

    def style(self, shade: str) -> dict[str, Any]:
        line = {"line_color": shade, "line_width": 1.3, "line_alpha": float(self.outline)}
        return {"fill_color": shade, "fill_alpha": 0 if self.outline else self.alpha, **line}

    def swatch(self, shade: str) -> str:
        if self.outline:
            return f'<rect x="4" y="1" width="14" height="8" fill="none" stroke="{shade}" stroke-width="1.3"/>'
        return super().swatch(shade)


@dataclass(frozen=True)
class Words(Mark):
    align: str = "left"
    baseline: str = "top"
    element = hv.Labels

    def style(self, shade: str) -> dict[str, Any]:
        return {"text_color": shade, "text_align": self.align, "text_baseline": self.baseline, "text_font_size": "13px"}


@dataclass(frozen=True)
class Raster:
    """A field, sent as small whole numbers: 0 is blank, and 1 to ``top_code`` span the scale.

    Without an ``axis`` it has no colour bar and no hover.
    """

    name: str
    palette: str
    axis: Axis | None
    top_code: int = 255
    element: ClassVar[type] = hv.Image

    def style(self) -> dict[str, Any]:
        ends = {"low": 0.5, "high": self.top_code + 0.5, "low_color": "rgba(0, 0, 0, 0)"}
        return {"color_mapper": LinearColorMapper(palette=list(PALETTES[self.palette]), **ends)}


Layer = Mark | Raster
