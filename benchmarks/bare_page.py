"""The yardstick for the page: plain Bokeh with the same figures, pushing the same arrays, solved beforehand."""

import sys
from dataclasses import replace
from typing import Any

from bokeh.document import Document
from bokeh.layouts import column, row
from bokeh.models import Slider
from bokeh.server.server import Server
from painting import SPEEDS

from probewave.dashboard.app.state import as_first_shown
from probewave.dashboard.views import label_plane
from probewave.dashboard.views.focus import default_vehicle
from probewave.dashboard.views.gallery import draw_gallery
from probewave.dashboard.views.look import Look
from probewave.dashboard.views.road import TimeSpacePlot
from probewave.data import reconstruct, simulated_hour

SIZES = {"road": (738, 330), "trajectory": (365, 315), "flow-density": (144, 122), "speed-spacing": (144, 122)}


def main(port: int, method: str) -> None:
    study = simulated_hour()
    first = reconstruct(study, replace(as_first_shown(study).settings, method=method))
    look, choice = Look.of(study), default_vehicle(first)

    def sources(plots: dict[str, Any]) -> list[Any]:
        return [renderer.data_source for plot in plots.values() for renderer in plot.renderers.values()]

    # The page sizes its fields to its plots. These are their sizes at 1440 x 900.
    TimeSpacePlot.pixels, label_plane.PIXELS = (142, 323), (120, 140)
    frames = {}
    for speed in SPEEDS:
        settings = replace(first.settings, diagram=replace(first.diagram, v_max=speed / 3.6))
        plots = draw_gallery(reconstruct(study, settings, reuse=first), look, choice)
        frames[speed] = [dict(source.data) for source in sources(plots)]
    # Like the page, it sends only the layers that a move changes.
    moving = [i for i, (a, b) in enumerate(zip(frames[SPEEDS[0]], frames[SPEEDS[1]], strict=True)) if _differ(a, b)]

    def page(document: Document) -> None:
        plots = draw_gallery(first, look, choice)
        figures, live = [plot.figure for plot in plots.values()], sources(plots)
        for figure in figures:
            width, height = SIZES.get(figure.name, (365, 285))
            figure.update(sizing_mode="fixed", width=width, height=height)
        slider = Slider(start=0, end=200, value=0, name="speed")

        def push(attr: str, old: int, new: int) -> None:
            document.hold("combine")
            for index in moving:
                live[index].data = frames[new][index]
            document.unhold()

        slider.on_change("value", push)
        document.add_root(row(column(slider, *figures[5:]), column(row(*figures[:2]), row(*figures[2:5]))))

    server = Server({"/": page}, address="127.0.0.1", port=port, allow_websocket_origin=[f"127.0.0.1:{port}"])
    server.run_until_shutdown()


def _differ(a: dict[str, Any], b: dict[str, Any]) -> bool:
    def raw(column: Any) -> object:
        return (
            column.tobytes()
            if hasattr(column, "tobytes")
            else [raw(v) for v in column]
            if isinstance(column, list)
            else column
        )

    return any(raw(a[name]) != raw(b[name]) for name in a)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
