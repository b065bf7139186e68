from collections.abc import Mapping, Sequence

import numpy as np

from ....solver.simulation import Incident
from ...components.player import Scene
from ...views.look import amount
from ...views.plot import Plot
from ..lesson import Answer, Control, Lesson
from ..street import PLACES, STREET, StreetPlot, street_traffic

# Metres: near the street's end, to leave room for the queue.
LIGHT_POSITION = 500.0
# Seconds: late enough to show the steady traffic first.
RED_FROM = 20.0
# Seconds shown: long enough for the longest queue to clear.
TIMES = 0.0, 220.0


class RedLight(Lesson):
    number = 1
    title = "A red light"
    text = (
        "Cars arrive steadily on one lane, and the light turns red. The back of the queue is a shock: it moves at "
        "the slope of the line between the two states on the flow-density diagram. At green the queue discharges "
        "from its front, at capacity."
    )
    equation = r"u_\text{shock} = \frac{q_\text{queue} - q_\text{arriving}}{\rho_\text{queue} - \rho_\text{arriving}}"
    question = "The light turns green. What does the back of the queue do next?"
    choices = "It stops growing at once", "It keeps moving back for a while"
    controls = (
        Control("red", "Red time", "s", 10, 60, 40, help="How long the light holds the traffic."),
        Control("flow", "Arriving flow", "veh/h", 300, 1200, 1000, 20, "The lane carries 1,800 veh/h at most."),
    )

    def make_plots(self) -> Sequence[Plot]:
        self.road = StreetPlot("lesson-road", "Speed on a model street (simulated)", self.look, "red light")
        self.road.show(TIMES, PLACES)
        return [self.road]

    def solve(self, values: Mapping[str, float]) -> Answer:
        green, look = RED_FROM + values["red"], self.look
        traffic = street_traffic(values["flow"] / 3600, [Incident(LIGHT_POSITION, RED_FROM, green, 0)], TIMES[1])
        self.road.draw(traffic)
        self.road.trace("obstacle", [RED_FROM, green], LIGHT_POSITION)
        # The last vehicle to stand is the last one that leaves the light later than it would have driven past.
        labels = np.linspace(*traffic.labels, 20001)
        late = traffic.surface.travel_time(labels, 0, LIGHT_POSITION) > LIGHT_POSITION / STREET.v_max + 1e-6
        length = (labels[late][-1] - labels[late][0]) * STREET.s_min
        ends = float(traffic.surface.crossing_time(labels[late][-1], LIGHT_POSITION - length + 0.01))
        text = (
            f"The back of the queue moves back at {amount(length / (ends - RED_FROM), look.speed, 1)}. "
            f"The start-up wave chases it at {amount(STREET.wave_speed, look.speed, 1)}, and catches it "
            f"{ends - green:.0f} s after the green, {amount(length, look.length)} behind the light."
        )
        scene = Scene(traffic, TIMES, PLACES, obstacles=[([RED_FROM, green], [LIGHT_POSITION, LIGHT_POSITION])])
        return Answer(int(ends > green + 0.5), text, scene)
