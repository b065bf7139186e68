"""A rotatable surface. Panel's Plotly pane would make every visitor load Plotly; this loads it when first shown."""

from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from .assets import CONTROL_CSS, bundled_url, rendered_by


class SurfacePlot(JSComponent):
    """``figure`` is Plotly's JSON, with "data" and "layout"."""

    figure: Any = param.Dict(default={})
    plotly: Any = param.String(default=bundled_url("plotlyplot/plotly-*.min.js"))

    _esm = rendered_by("renderSurfacePlot")
    _stylesheets: ClassVar[list[Any]] = [
        CONTROL_CSS,
        ".main-svg { position: absolute; inset: 0; pointer-events: none }",
    ]
