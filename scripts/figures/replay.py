"""The replay's figure in docs/what-if.md."""

import numpy as np
from matplotlib.figure import Figure

from probewave.data import Scenario, reconstruct, simulated_corridor, what_if
from probewave.solver import Clearance

from .drawing import KM_H, figure, panels, speed_field, time_space


@figure
def replay() -> Figure:
    road = reconstruct(simulated_corridor())
    outcome = what_if(road, Scenario(events=(Clearance(4250, 3900, 5400),), start_from="replay"))
    shown = {
        "A simulated day": road.surface,
        "Its replay": outcome.baseline,
        "The incident cleared at 3,900 s": outcome.scenario,
    }
    drawing, row = panels(*shown, share_y=True)
    images = []
    for axes, surface in zip(row, shown.values(), strict=True):
        time_space(axes, road.period, road.section)
        images.append(speed_field(axes, surface, road.diagram.v_max))
    drawing.colorbar(images[0], ax=row, label="Speed (km/h)", ticks=np.arange(0, road.diagram.v_max * KM_H * 1.2, 20))
    return drawing
