"""The figure of docs/congestion.md."""

from matplotlib.figure import Figure

from probewave.data import find_congestion, reconstruct, simulated_corridor
from probewave.data.analysis.congestion.one_day import traffic_grid

from .drawing import BLUE, GREY, KM_H, SPEED_COLOURS, figure, panels, time_space


@figure
def bottlenecks() -> Figure:
    result = reconstruct(simulated_corridor())
    congestion, grid = find_congestion(result), traffic_grid(result)
    drawing, (road, trips) = panels("The simulated corridor's bottlenecks, by rank", "Its travel time")
    time_space(road, result.period, result.section)
    speeds = road.pcolormesh(grid.t, grid.x, grid.cells.speed * KM_H, cmap=SPEED_COLOURS, vmin=0, vmax=140)
    drawing.colorbar(speeds, label="Speed (km/h)")
    for rank, found in enumerate(congestion.bottlenecks, start=1):
        road.plot(*found.outline, color="black", linewidth=0.8)
        road.plot([found.start, found.end], [found.position] * 2, color="black", linewidth=2.5)
        road.text(found.start, found.position + 150, str(rank), fontweight="bold")
    trips.plot(congestion.departure_times, congestion.travel_times, color=BLUE, label="Reconstructed")
    trips.axhline(congestion.reference_travel_time, color=GREY, linestyle="--", label="At the reference speed")
    trips.set(xlabel="Departure time (s)", ylabel="Travel time (s)", xlim=result.period, ylim=(0, None))
    trips.legend(frameon=False, loc="lower left")
    return drawing
