from collections.abc import Mapping, Sequence

import numpy as np

from ....solver import Condition, solve
from ...components.player import Scene
from ...views.colours import SERIES
from ...views.focus import Window
from ...views.label_plane import LabelPlot
from ...views.layers import Area, Dots, Line
from ...views.plot import Plot
from ...views.road import TimeSpacePlot
from ...views.sampling import Traffic
from ..lesson import Answer, Control, Lesson
from ..street import STREET

# Seconds shown: until the last probe's last fix.
TIMES = 0.0, 160.0
# Vehicles shown: from below 0, so that probe A is not on the plot's edge.
LABELS = -2.0, 40.0
# Metres shown: as far as probe A drives.
PLACES = 0.0, 1000.0
PROBES = {
    "A": Condition.probe([0, 30, 80, 140], [150, 600, 600, 1000], n=0),
    "B": Condition.probe([15, 50], [0, 490], n=10),
    "C": Condition.probe([70, 160], [0, 630], n=30),
}
SHADES = dict(zip(PROBES, SERIES, strict=False))


class AtAPoint(Lesson):
    number = 3
    title = "Lax-Hopf at a point"
    text = (
        "News travels back through traffic at k vehicles a second at most, so only data in a wedge can reach a "
        "point. Each probe there offers a candidate: its position when the news left, less a jam spacing for each "
        "vehicle between, plus free driving if it has fallen silent. The lowest wins. Click on the first plot."
    )
    equation = r"X = \min_{T,\ 0 \le u \le k} C(t - T, n - Tu) + T \psi^*(u)"
    question = (
        "Probe A (vehicle 0) stands from 30 s to 80 s. B (vehicle 10) drives freely, and falls silent at 50 s. "
        "C (vehicle 30) is slow. Which decides where vehicle 20 is at 100 s?"
    )
    choices = "A, far ahead", "B, the nearest ahead", "C, the slow one behind", "None of them"
    controls = Control("t", "Time", "s", 0, 160, 100), Control("n", "Vehicle", "", 0, 40, 20)
    shared = True

    def make_plots(self) -> Sequence[Plot]:
        probes = [Line(name, shade, f"probe {name}", width=4) for name, shade in SHADES.items()]
        offers = [Dots(f"{name}-offer", shade, size=13) for name, shade in SHADES.items()]
        point = Dots("point", "training", size=8)
        wedge = [
            Area("wedge", "focus", "can reach the point", alpha=0.13),
            Line("winner", "estimate", "winner", width=2.5),
        ]
        self.plane = LabelPlot("lesson-wedge", "Region of dependence", self.look, [*wedge, *probes, *offers, point])
        candidates = [Line(f"{name}-alone", shade, dash="dashed") for name, shade in SHADES.items()]
        lowest = Line("winner", "estimate", "the vehicle", width=2.5)
        self.road = TimeSpacePlot(
            "lesson-road", "Candidates (dashed), simulated", self.look, [*probes, lowest, *candidates, *offers, point]
        )
        self.plane.show(Window(LABELS, TIMES))
        self.road.show(TIMES, PLACES)
        for name, probe in PROBES.items():
            self.plane.points(name, probe.t, probe.n)
            self.road.trace(name, probe.t, probe.x)
        return [self.plane, self.road]

    def click(self, x: float, y: float) -> Mapping[str, float]:
        return {"t": x, "n": y}

    def solve(self, values: Mapping[str, float]) -> Answer:
        t, n, solution = values["t"], values["n"], solve(STREET, PROBES.values())
        state, times = solution.state(t, n), np.linspace(*TIMES, 640)
        self.plane.areas("wedge", [([t, 0, 0, t - (n - LABELS[0]) / STREET.k], [n, n, LABELS[0], LABELS[0]])])
        self.plane.points("point", t, n)
        self.plane.points("winner")
        offers = []
        for index, (name, probe) in enumerate(PROBES.items()):
            alone = solve(STREET, [probe])
            offer = float(alone.trajectories(t, n)[0, 0])
            source = min(t - (n - probe.n[0]) / STREET.k, probe.t[-1]) if np.isfinite(offer) else np.nan
            self.plane.points(f"{name}-offer", source, probe.n[0])
            self.road.trace(f"{name}-alone", times, alone.trajectories(times, n)[0])
            self.road.trace(f"{name}-offer", t, offer)
            offers.append(
                f"{name} offers {self.look.place_text(offer)}" if np.isfinite(offer) else f"{name} cannot reach it"
            )
            if index == state.active:
                self.plane.points("winner", [source, t], [probe.n[0], n])
        self.road.trace("winner", times, solution.trajectories(times, n)[0])
        self.road.trace("point", t, solution.trajectories(t, n)[0])
        winner = int(state.active) if state.active >= 0 else len(PROBES)
        verdict = f"So {list(PROBES)[winner]} wins." if state.active >= 0 else "So nothing is known there."
        marked = [(probe.n[0], SHADES[name]) for name, probe in PROBES.items()] + [(n, "estimate")]
        scene = Scene(Traffic(solution, (0, LABELS[1]), STREET), TIMES, PLACES, marked)
        return Answer(winner, f"For vehicle {n:.0f} at {t:.0f} s, {', '.join(offers)}. {verdict}", scene)
