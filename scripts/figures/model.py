"""The figures of docs/model.md."""

import numpy as np
from matplotlib.figure import Figure

from probewave.solver import PAPER_DIAGRAM, Condition, TriangularDiagram, solve

from .drawing import BLUE, GREY, ORANGE, figure, panels, paths, time_space

PROBE = Condition.probe(t=[0, 100], x=[0, 1000], n=0)


@figure
def fundamental_diagram() -> Figure:
    drawing, (on_road, by_vehicle) = panels("Seen from the roadside", "Seen by a driver", height=2.9)
    diagram = PAPER_DIAGRAM
    density, spacing = np.array([0, diagram.rho_crit, diagram.rho_max]), np.array([diagram.s_min, diagram.s_crit, 35])
    on_road.plot(density, diagram.flow(density), color=BLUE, linewidth=2)
    on_road.set(xlabel="Density ρ (veh/m)", ylabel="Flow q (veh/s)", xlim=(0, 0.55), ylim=(0, 2))
    on_road.set_xticks(density, ["0", f"ρ_crit = {diagram.rho_crit}", f"ρ_max = {diagram.rho_max}"])
    on_road.get_xticklabels()[1].set_horizontalalignment("left")
    on_road.text(0.035, 0.6, "slope v_max")
    on_road.text(0.29, 0.95, "slope −w")
    by_vehicle.plot(spacing, diagram.speed(spacing), color=BLUE, linewidth=2)
    by_vehicle.set(xlabel="Spacing s (m)", ylabel="Speed ψ(s) (m/s)", xlim=(0, 35), ylim=(0, 37))
    by_vehicle.set_xticks(spacing[:2], [f"s_min = {diagram.s_min:g}", f"s_crit = {diagram.s_crit:.1f}"])
    by_vehicle.text(11, 13, "slope k")
    by_vehicle.text(25, 32.5, "v_max")
    return drawing


@figure
def one_probe() -> Figure:
    drawing, (by_label, on_road) = panels("X(t, n) behind one simulated probe", "The same on the road")
    solution, t, n = solve(PAPER_DIAGRAM, [PROBE]), np.linspace(0, 160, 400), np.linspace(0, 200, 300)
    field = by_label.pcolormesh(t, n, solution.trajectories(t, n), cmap="viridis")
    drawing.colorbar(field, label="Position X (m)")
    by_label.plot(PROBE.t, PROBE.n, color=ORANGE, linewidth=4, clip_on=False)
    by_label.text(4, 150, "No data reach\nabove n = k t")
    by_label.set(xlabel="Time t (s)", ylabel="Label n (veh)")
    time_space(on_road, (0, 160), (-500, 2000))
    on_road.set_ylabel("Position x (m)")
    on_road.tick_params(labelleft=True)
    paths(on_road, solution, np.arange(10, 201, 10))
    on_road.plot(PROBE.t, PROBE.x, color=ORANGE, linewidth=2.5, label="The probe, n = 0")
    on_road.plot([], [], color=GREY, linewidth=0.6, label="Every tenth follower")
    on_road.legend(frameon=False, loc="upper left")
    return drawing


@figure
def lowest_wins() -> Figure:
    drawing, (axes,) = panels("Vehicle 60 behind two simulated probes")
    probes = [
        Condition.probe([0, 40, 90, 160], [0, 1000, 1050, 3000], n=0),
        Condition.probe([20, 160], [0, 1900], n=30),
    ]
    t = np.linspace(0, 160, 800)
    time_space(axes, (0, 160), (-200, 2500))
    together = solve(PAPER_DIAGRAM, probes).trajectories(t, 60)[0]
    axes.plot(t, together, color="#d0d0d0", linewidth=7, label="X(t, 60): the lower of the two")
    for probe, colour in zip(probes, (BLUE, ORANGE), strict=True):
        allowed = solve(PAPER_DIAGRAM, [probe]).trajectories(t, 60)[0]
        axes.plot(t, allowed, color=colour, label=f"As far as the probe with n = {probe.n[0]:g} allows")
    axes.legend(frameon=False, loc="upper left")
    return drawing


@figure
def link_density() -> Figure:
    diagram = TriangularDiagram(v_max=20, rho_max=0.2, rho_crit=0.04)
    start = Condition.from_densities([0, 1000], 0.02)
    inflow = Condition.from_flows([0, 300], 0.5, x=0, n=20)
    outflow = Condition.from_flows([0, 60, 160, 300], [0.4, 0.1, 0.8], x=1000)
    t, x = np.linspace(0, 300, 600), np.linspace(0, 1000, 300)
    density = solve(diagram, [start, inflow, outflow]).eulerian(t, x[:, None]).density
    drawing, (axes,) = panels("A simulated link, from its initial density and the counts at both ends")
    time_space(axes, (0, 300), (0, 1000))
    field = axes.pcolormesh(t, x, density * 1000, cmap="Wistia", vmin=0, vmax=diagram.rho_max * 1000)
    drawing.colorbar(field, label="Density (veh/km)")
    at_t, at_x = 170, 750
    for speed, end, name in ((diagram.v_max, 0, "v_max"), (-diagram.wave_speed, 1000, "−w")):
        since = at_t - (at_x - end) / speed
        axes.plot([since, at_t], [end, at_x], "k--", linewidth=1.2)
        axes.annotate(f"slope {name}", ((since + at_t) / 2 - 4, (end + at_x) / 2 - 25), ha="right")
    axes.plot(at_t, at_x, "ko")
    axes.annotate("(t, x)", (at_t + 4, at_x - 25))
    return drawing
