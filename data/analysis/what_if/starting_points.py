"""The traffic from which a what-if question starts, and the limits that come with each choice."""

from dataclasses import dataclass

import numpy as np

from ....solver import Condition, Detector, Diagram
from ....solver.arrays import Floats
from ....solver.estimation.methods.lax_hopf import AT_ENTRY_SHARE
from ....solver.simulation.measured_bottlenecks import QUEUED_SHARE
from ....solver.simulation.traffic import MeasuredTraffic, ModelTraffic, Traffic
from ...errors import InputError
from ..reconstruction import Reconstruction

# Totals are sums over this many evenly spaced labels.
SAMPLED_LABELS = 20_000
# Counts are judged over this many seconds, because single intervals are noisy.
SUSTAINED_SECONDS = 120.0
# A limit that touches a smaller share of the vehicles is not worth a note.
WORTH_A_NOTE = 0.02


@dataclass(frozen=True, eq=False)
class Start:
    """Traffic without events. Vehicles ``labels`` sample ``label_range`` and want to enter at ``departure_time``."""

    traffic: Traffic
    label_range: tuple[float, float]
    labels: Floats
    departure_time: Floats


def measured_start(reconstruction: Reconstruction, diagram: Diagram) -> Start:
    """The reconstruction itself, whichever method made it. ``diagram`` rules only the queues that events add."""
    estimate, (entry, exit) = reconstruction.estimate, reconstruction.section
    first, last = np.clip(_counted(reconstruction), *estimate.label_range).tolist()
    labels = _sample(first, last)
    departure_time, exit_time = estimate.entry_time(labels, entry), estimate.surface.crossing_time(labels, exit)
    if last <= first or not np.isfinite(exit_time - departure_time).any():
        raise InputError(
            "The reconstruction follows no vehicle through the section, so there is no measured traffic to start "
            "from. Train on more probes, or start from the demand."
        )
    period = float(np.nanmin(departure_time)), float(np.nanmax(exit_time))
    traffic = MeasuredTraffic(diagram, estimate.surface, estimate.label_range, period)
    return Start(traffic, (first, last), labels, departure_time)


def demand_start(reconstruction: Reconstruction, diagram: Diagram, scale: float) -> Start:
    """The counts times ``scale``, moved to the entry at the reconstruction's free speed, on an empty road."""
    detector, (entry, exit) = reconstruction.study.detector, reconstruction.section
    first, last = _counted(reconstruction)
    if last <= first:
        raise InputError("The detector counted no vehicles in this period, so there is no demand. Widen the period.")
    t = detector.t - (detector.position - entry) / reconstruction.diagram.v_max
    demand = Condition.detector(t, scale * detector.cumulative, x=entry, name="demand")
    labels = _sample(first, last)
    traffic = ModelTraffic(diagram, [demand], period=(t[0], t[-1] + 2 * (exit - entry) / diagram.v_max))
    return Start(traffic, (scale * first, scale * last), scale * labels, np.interp(labels, detector.cumulative, t))


def measured_notes(reconstruction: Reconstruction, diagram: Diagram) -> list[str]:
    notes = [
        "No vehicle leaves earlier than it did, though an event that holds traffic back eases the road beyond it. "
        "To remove a cause, start from the demand."
    ]
    if diagram != reconstruction.diagram:
        notes.append(
            "The changed diagram shapes only the queues that the events add; the measured traffic stays as it was. "
            "To change the road itself, start from the demand."
        )
    if (share := _share_above(reconstruction.study.detector, diagram.capacity)) > WORTH_A_NOTE:
        notes.append(
            f"The counts exceed the diagram's capacity of {diagram.capacity * 3600:,.0f} veh/h for {share:.0%} of the "
            "time. The road is then taken to have none to spare, so a backlog neither grows nor shrinks."
        )
    return notes


def demand_notes(reconstruction: Reconstruction, scenario: Start) -> list[str]:
    detector, (entry, exit) = reconstruction.study.detector, reconstruction.section
    notes = ["The road starts empty, and has no ramps and no bottleneck other than the events."]
    if abs(detector.position - entry) > AT_ENTRY_SHARE * (exit - entry):
        notes.append("The detector is not at the entry, so its counts were moved there at the free speed.")
    labels = np.linspace(*_counted(reconstruction), 500)[:, None]
    stretch = detector.position + np.array([0.0, 10.0])
    seconds = np.diff(reconstruction.surface.crossing_time(labels, stretch))
    if (share := np.mean(seconds * QUEUED_SHARE * reconstruction.diagram.v_max > np.ptp(stretch))) > WORTH_A_NOTE:
        notes.append(
            f"{share:.0%} of the vehicles passed the detector in a queue. Their count is what the road let through, "
            "which may be less than the demand."
        )
    diagram = scenario.traffic.diagram
    wait = np.max(scenario.traffic.surface.crossing_time(scenario.labels, entry) - scenario.departure_time)
    if wait * diagram.capacity >= 1:
        notes.append(
            f"The demand exceeds the capacity of {diagram.capacity * 3600:,.0f} veh/h, so up to "
            f"{wait * diagram.capacity:,.0f} vehicles wait to enter. That counts as delay, and not as a queue's length."
        )
    return notes


def _counted(reconstruction: Reconstruction) -> tuple[float, float]:
    detector = reconstruction.study.detector
    first, last = np.interp(reconstruction.period, detector.t, detector.cumulative)
    return float(first), float(last)


def _sample(first: float, last: float) -> Floats:
    return first + (last - first) * (np.arange(SAMPLED_LABELS) + 0.5) / SAMPLED_LABELS


def _share_above(detector: Detector, capacity: float) -> float:
    window = min(SUSTAINED_SECONDS, float(np.ptp(detector.t)))
    t = np.linspace(detector.t[0], detector.t[-1] - window, 500)
    return float(np.mean(detector.cumulative_count(t + window) - detector.cumulative_count(t) > capacity * window))
