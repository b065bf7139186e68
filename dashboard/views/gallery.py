"""The main views of one reconstruction, drawn once: for the report, notebooks and lessons."""

from ...data.analysis.reconstruction import Reconstruction
from .diagram import DiagramViews
from .focus import Vehicle, Window, default_vehicle
from .histogram import HistogramView
from .label_plane import WindowViews
from .look import Look
from .plot import Plot
from .road import RoadView
from .trajectory import TrajectoryView


def draw_gallery(reconstruction: Reconstruction, look: Look, choice: str | float | None = None) -> dict[str, Plot]:
    """The plots by name. ``choice`` is the probe's id or the label to select."""
    vehicle = Vehicle.find(reconstruction, default_vehicle(reconstruction) if choice is None else choice)
    window = Window.around(reconstruction, vehicle.label)
    road, trajectory, maps = RoadView(look), TrajectoryView(look), WindowViews(look)
    histogram, diagram = HistogramView(look), DiagramViews(look)
    road.show(reconstruction.period, reconstruction.section)
    road.draw(reconstruction)
    road.draw_focus(reconstruction, window, vehicle)
    trajectory.show(window.times, reconstruction.section, bounded=False)
    trajectory.draw(reconstruction, window, vehicle, reconstruction.band)
    maps.surface.show(window)
    maps.draw(reconstruction, window)
    maps.draw_probes(reconstruction, window, vehicle)
    histogram.draw(reconstruction, vehicle)
    diagram.draw(reconstruction.diagram)
    diagram.draw_data(reconstruction.split.calibration)
    plots = road, trajectory, maps.surface, maps.velocity, histogram, diagram.flow, diagram.speed
    return {plot.figure.name: plot for plot in plots}
