"""The figures of docs/methods.md, docs/fused.md and docs/stations.md."""

from dataclasses import replace
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from probewave.data import Settings, Study, compare_with_truth, reconstruct, simulated_corridor, simulated_hour
from probewave.solver import Condition, Detector, Incident, Solution, Track, TriangularDiagram, solve_events

from .drawing import BLUE, GREY, KM_H, ORANGE, SPEED_COLOURS, figure, panels, paths, speed_field, time_space

# The page's running example: one lane, on which a closure of a minute sends a jam upstream.
LANE = TriangularDiagram(v_max=25, rho_max=0.15, rho_crit=0.025)
CLOSURE = Incident(position=1700, start=200, end=260, remaining=0)
FLOW = 0.55  # veh/s
PERIOD = (0.0, 600.0)  # s
SECTION = (0.0, 2000.0)  # m
PROBE_LABELS = np.arange(5, 330, 45)


@cache
def true_traffic() -> Solution:
    return solve_events(LANE, [Condition.from_flows(PERIOD, FLOW, x=SECTION[0])], [CLOSURE])


@cache
def closure_study() -> Study:
    t = np.arange(0.0, 900, 2)
    positions = true_traffic().trajectories(t, PROBE_LABELS)
    probes = [Track(str(n), t[x > -300], x[x > -300]) for n, x in zip(PROBE_LABELS, positions, strict=True)]
    detector = Detector(SECTION[0], PERIOD, [FLOW * PERIOD[1]])
    return Study("One closure", tuple(probes), detector, SECTION, simulated=True)


def draw_probes(axes: Axes) -> None:
    time_space(axes, PERIOD, SECTION)
    for probe in closure_study().probes:
        axes.plot(probe.t, probe.x, color="black", linewidth=1.2)


def beside_the_truth(method: str) -> Figure:
    drawing, row = panels("Simulated traffic, with the probes in black", f"Estimated by {method}", share_y=True)
    estimated = reconstruct(closure_study(), Settings(method=method, diagram=LANE)).surface
    for axes in row:
        draw_probes(axes)
    speed_field(row[0], true_traffic(), LANE.v_max)
    drawing.colorbar(speed_field(row[1], estimated, LANE.v_max), label="Speed (km/h)")
    return drawing


@figure
def virtual_vehicles() -> Figure:
    drawing, (given, filled) = panels("Given: simulated probes and a detector", "Returned: every vehicle", share_y=True)
    for axes in (given, filled):
        draw_probes(axes)
    given.plot(PERIOD, [SECTION[0]] * 2, color=ORANGE, linewidth=4, clip_on=False, label="Detector")
    given.plot([], [], color="black", label="Probes")
    given.legend(loc="upper right", framealpha=1)
    surface = reconstruct(closure_study(), Settings(diagram=LANE)).surface
    paths(filled, surface, np.arange(0, FLOW * PERIOD[1], 5), BLUE)
    return drawing


@figure
def fused() -> Figure:
    return beside_the_truth("fused")


@figure
def station_field() -> Figure:
    drawing, row = panels("Simulated traffic", "Estimated from the stations alone", share_y=True)
    result = reconstruct(simulated_corridor(), Settings(selection="even", train_count=0))
    found = compare_with_truth(result, columns=270, rows=130)
    for axes, cells in zip(row, (found.true, found.estimated), strict=True):
        time_space(axes, result.period, result.section)
        colours = axes.pcolormesh(
            found.t_edges, found.x_edges, KM_H * cells.speed, cmap=SPEED_COLOURS, vmin=0, vmax=120
        )
    positions = [station.position for station in result.stations.training]
    row[1].plot(0 * np.array(positions), positions, ">", color="black", markersize=5, clip_on=False, label="Stations")
    row[1].legend(loc="lower right", framealpha=1)
    drawing.colorbar(colours, label="Speed (km/h)")
    return drawing


@figure
def smoothing() -> Figure:
    return beside_the_truth("smoothing")


@figure
def interpolation() -> Figure:
    return beside_the_truth("interpolation")


@figure
def calibration() -> Figure:
    fit = reconstruct(simulated_hour(), Settings()).split.calibration
    widest, highest = 1.5 * fit.diagram.rho_max, 1.6 * fit.diagram.capacity
    outside = np.sum((fit.density > widest) | (fit.flow > highest))
    drawing, (axes,) = panels(f"The simulated hour ({outside} of {fit.flow.size} points lie beyond the axes)")
    density = np.array([0, fit.diagram.rho_crit, fit.diagram.rho_max])
    axes.plot(fit.density * 1000, fit.flow * 3600, ".", color=GREY, markersize=4, label="Between two probes")
    axes.plot(density * 1000, fit.diagram.flow(density) * 3600, color=BLUE, linewidth=2, label="Fitted diagram")
    axes.set(xlabel="Density (veh/km)", ylabel="Flow (veh/h)", xlim=(0, 1000 * widest), ylim=(0, 3600 * highest))
    speeds = f"v_max = {fit.diagram.v_max * KM_H:.0f} km/h, w = {fit.diagram.wave_speed * KM_H:.0f} km/h"
    axes.legend(title=speeds, frameon=False)
    return drawing


@figure
def band() -> Figure:
    study = simulated_hour()
    result = reconstruct(study, replace(Settings.from_dict(study.preset), method="fused"))
    assert result.band
    labels = np.linspace(*result.counted_labels, 800)
    entered = result.estimate.entry_time(labels, study.section[0])
    trip = result.band.travel_time(result.estimate, labels)
    true_entry, true_exit = np.array([track.crossing_time(study.section) for track in study.truth[::5]]).T
    drawing, (axes,) = panels("The simulated hour")
    axes.fill_between(entered, trip.low, trip.high, color=BLUE, alpha=0.25, linewidth=0, label="90% band")
    axes.plot(true_entry, true_exit - true_entry, ".", color=ORANGE, markersize=2, label="Every fifth true vehicle")
    axes.plot(entered, result.estimate.travel_time(labels, study.section), color=BLUE, label="Estimated by fused")
    axes.set(xlabel="Entry time (s)", ylabel="Travel time (s)", xlim=study.period, ylim=(0, None))
    axes.legend(frameon=False, markerscale=3)
    return drawing
