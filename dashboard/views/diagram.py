"""The fundamental diagram in both its forms, with the data that it is fitted to."""

import numpy as np

from ...solver import Diagram
from ...solver.estimation.calibration import Calibration
from .layers import Dots, Line
from .look import FLOW, Axis, Look, round_up
from .plot import Plot

# Data points drawn: enough to show the scatter, and quick to send while a slider moves.
MOST_POINTS = 300
# Each parameter's name, line of help, and usual range in metres, seconds and vehicles.
PARAMETERS = {
    "v_max": ("Free-flow speed", "How fast light traffic drives.", 5.0, 45.0),
    "rho_max": ("Jam density", "Standing traffic, all lanes together.", 0.05, 1.0),
    "rho_crit": ("Critical density", "Where flow reaches capacity.", 0.005, 0.2),
    "rho_plateau": ("End of the plateau", "Where flow starts to fall again.", 0.005, 0.4),
}


class DiagramViews:
    """``small`` ones have no heading or tools, and flow in thousands."""

    def __init__(self, look: Look, *, small: bool = False) -> None:
        layers = [
            Dots("data", "muted", "training data", alpha=0.4, size=3.5),
            Line("curve", "estimate", hover=True, width=2.5),
        ]
        self.look, self._flow_factor = look, FLOW.factor / (1000 if small else 1)
        flow_axes = Axis("Density", look.density.name), Axis("Flow", "1000/h" if small else FLOW.name, int(small))
        speed_axes = Axis("Spacing", look.length.name, 1), look.speed_axis
        self.flow = Plot("flow-density", "" if small else "Flow and density", look, flow_axes, layers, tools=not small)
        self.speed = Plot(
            "speed-spacing", "" if small else "Speed and spacing", look, speed_axes, layers, tools=not small
        )
        self._limits = np.zeros(4)

    def draw(self, diagram: Diagram) -> None:
        look = self.look
        needed = np.array(
            [
                diagram.rho_max * look.density.factor,
                diagram.capacity * self._flow_factor,
                2 * diagram.v_max / diagram.capacity * look.length.factor,
                diagram.v_max * look.speed.factor,
            ]
        )
        # The axes stay put while the curve fits, so that a slider visibly moves it.
        stale = (needed > self._limits) | (needed < self._limits / 3)
        if stale.any():
            self._limits[stale] = [round_up(1.15 * value) for value in needed[stale]]
            self.flow.frame((0, self._limits[0]), (0, self._limits[1]))
            self.speed.frame((0, self._limits[2]), (0, self._limits[3]))
        density = np.sort(np.append(np.linspace(0, diagram.rho_max, 60), diagram.capacity / diagram.v_max))
        self.flow.points("curve", density * look.density.factor, diagram.flow(density) * self._flow_factor)
        spacing = np.linspace(diagram.s_min, self._limits[2] / look.length.factor, 60)
        self.speed.points("curve", spacing * look.length.factor, diagram.speed(spacing) * look.speed.factor)

    def draw_data(self, calibration: Calibration) -> None:
        look, some = self.look, np.flatnonzero(calibration.density > 0)
        some = some[:: some.size // MOST_POINTS + 1]
        density, flow = calibration.density[some], calibration.flow[some]
        self.flow.points("data", density * look.density.factor, flow * self._flow_factor)
        self.speed.points("data", look.length.factor / density, flow / density * look.speed.factor)
