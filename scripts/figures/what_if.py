"""The figures of docs/what-if.md."""

import numpy as np
from matplotlib.figure import Figure

from probewave.solver import (
    Condition,
    GreenshieldsDiagram,
    Incident,
    Signal,
    SlowVehicle,
    TrapezoidalDiagram,
    TriangularDiagram,
    solve,
    solve_events,
)

from .drawing import BLUE, GREY, ORANGE, figure, panels, paths, time_space

LANE = TriangularDiagram(v_max=20, rho_max=0.2, rho_crit=0.04)
DEMAND = Condition.from_flows([0, 900], 0.5, x=0)


@figure
def events() -> Figure:
    shown = {
        "A simulated incident": Incident(position=700, start=80, end=160, remaining=0.25),
        "A simulated signal": Signal(position=700, start=60, end=260, cycle=70, green=45),
        "A simulated slow vehicle": SlowVehicle(position=200, start=60, end=190, speed=5, passing_rate=0.15),
    }
    drawing, row = panels(*shown, height=3, share_y=True)
    for axes, event in zip(row, shown.values(), strict=True):
        solution = solve_events(LANE, [DEMAND], [event])
        time_space(axes, (40, 280), (0, 1000))
        paths(axes, solution, np.arange(0, 150, 3))
        for condition in solution.conditions[1:]:
            limiting = np.diff(condition.n) < 0.99 * LANE.capacity * np.diff(condition.t)  # not a green phase
            t, x = (np.stack([values[:-1], values[1:]])[:, limiting] for values in (condition.t, condition.x))
            axes.plot(t, x, color=ORANGE, linewidth=2.5)
    return drawing


@figure
def incident_counts() -> Figure:
    incident = Incident(position=1000, start=300, end=420, remaining=0.25)
    t = np.linspace(240, 620, 381)
    arriving = solve(LANE, [DEMAND]).label(t, incident.position)
    passing = solve_events(LANE, [DEMAND], [incident]).label(t, incident.position)
    drawing, (axes,) = panels("Cumulative counts at a simulated incident")
    axes.axvspan(incident.start, incident.end, color=GREY, alpha=0.15, linewidth=0, label="The incident lasts")
    axes.plot(t, arriving, color=BLUE, label="F(t): would pass without it")
    axes.plot(t, passing, color=ORANGE, label="N(t): do pass")
    axes.fill_between(t, passing, arriving, color=ORANGE, alpha=0.2, linewidth=0, label="Added delay")
    cleared = np.flatnonzero(arriving - passing > 1e-6)[-1] + 1
    axes.annotate("Clearing time", (t[cleared], passing[cleared]), (545, 185), arrowprops={"arrowstyle": "->"})
    axes.set(xlabel="Time t (s)", ylabel="Count (veh)", xlim=(t[0], t[-1]))
    axes.legend(loc="upper left", framealpha=1)
    return drawing


@figure
def released_queue() -> Figure:
    drawing, (shapes, road) = panels("Three diagrams", "A simulated queue, 30 s after its release at x = 0")
    diagrams = {
        "Triangular": (LANE, BLUE),
        "Trapezoidal": (TrapezoidalDiagram(v_max=20, rho_max=0.2, rho_crit=0.03, rho_plateau=0.14), ORANGE),
        "Greenshields": (GreenshieldsDiagram(v_max=20, rho_max=0.2), GREY),
    }
    density, x = np.linspace(0, 0.2, 201), np.linspace(-700, 599, 1300)
    for name, (diagram, colour) in diagrams.items():
        released = solve(diagram, [Condition.from_densities([-2000, 0], diagram.rho_max)])
        shapes.plot(density * 1000, diagram.flow(density) * 3600, color=colour)
        road.plot(x, released.eulerian(30, x).density * 1000, color=colour, label=name)
    shapes.set(xlabel="Density (veh/km)", ylabel="Flow (veh/h)", xlim=(0, 200), ylim=(0, None))
    road.set(xlabel="Position x (m)", ylabel="Density (veh/km)", ylim=(0, None))
    road.legend(frameon=False)
    return drawing
