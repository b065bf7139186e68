"""The fundamental diagram as two small drawings, which cost the page far less than two plots would."""

from html import escape

from ...solver import Diagram
from ...solver.arrays import Floats
from ...solver.estimation.calibration import Calibration
from .colours import colour
from .diagram import DiagramPoints
from .look import Axis, Look

# The frame within a drawing of 144 by 108 units. The rest is for the axes' words.
LEFT, TOP, WIDTH, HEIGHT = 32, 18, 100, 62


class DiagramSketch:
    def __init__(self, look: Look) -> None:
        self.look, self._points = look, DiagramPoints(look)

    def html(self, diagram: Diagram, calibration: Calibration) -> str:
        points = self._points
        curves, data = points.curves(diagram), points.data(calibration)
        drawings = (
            self._drawing(axes, points.limits[x : x + 2], curves[x : x + 2], data[x : x + 2])
            for x, axes in zip((0, 2), points.axes, strict=True)
        )
        return f'<div class="sketches" data-key="sketches">{"".join(drawings)}</div>'

    def _drawing(self, axes: tuple[Axis, Axis], limits: Floats, curve: Floats, data: Floats) -> str:
        def places(values: Floats, form: str) -> list[str]:
            shares = values / limits[:, None]
            across, up = shares[:, ((shares >= 0) & (shares <= 1 + 1e-9)).all(axis=0)]
            return [
                form.format(*place)
                for place in zip((LEFT + WIDTH * across).tolist(), (TOP + HEIGHT * (1 - up)).tolist(), strict=True)
            ]

        bottom, (across, up) = TOP + HEIGHT, (escape(axis.label) for axis in axes)
        ticks = "".join(
            f'<text x="{LEFT + share * WIDTH}" y="{bottom + 12}" text-anchor="middle">{share * limits[0]:g}</text>'
            f'<text x="{LEFT - 3}" y="{bottom - share * HEIGHT + 4}" text-anchor="end">'
            f"{_short(share * limits[1])}</text>"
            for share in (0, 0.5, 1)
        )
        return (
            f'<svg viewBox="0 0 144 108" role="img" aria-label="{up} against {across}">{ticks}'
            f'<g fill="var(--text)"><text x="4" y="9">{up}</text>'
            f'<text x="{LEFT + WIDTH / 2}" y="105" text-anchor="middle">{across}</text></g>'
            '<g fill="none" stroke-linecap="round" stroke-linejoin="round">'
            f'<rect x="{LEFT}" y="{TOP}" width="{WIDTH}" height="{HEIGHT}" stroke="var(--line)"/>'
            f'<path class="data" d="{"".join(places(data, "M{:.0f} {:.0f}h0"))}" stroke="var(--muted)" '
            'stroke-width="2.6" opacity="0.45"/>'
            f'<polyline points="{" ".join(places(curve, "{:.1f},{:.1f}"))}" '
            f'stroke="{colour("estimate", self.look.dark)}" stroke-width="2.5"/></g></svg>'
        )


def _short(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"
