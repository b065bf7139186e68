"""The traffic from which a what-if question starts, and the limits that come with each choice."""

from dataclasses import dataclass

import numpy as np

from ....solver import Condition, Detector, Diagram
from ....solver.arrays import Floats
from ....solver.estimation.methods.lax_hopf import AT_ENTRY_SHARE
from ....solver.simulation.measured_bottlenecks import BOTTLENECK_SPEED_SHARE
from ....solver.simulation.traffic import MeasuredTraffic, ModelTraffic, Traffic
from ...errors import InputError
from ..reconstruction import Reconstruction

SAMPLED_LABELS = 20_000  # evenly spaced labels over which totals are summed: several to a vehicle in a busy hour
COUNT_WINDOW = 120.0  # s over which counts are compared with capacity, because single intervals are noisy
LEAST_NOTED_SHARE = 0.02  # of the vehicles or the time: a limit that touches less is not worth a note
SHARE_SAMPLES = 500  # vehicles or times from which such a share is taken, which gives it to 0.2%
SPOT_SPEED_LENGTH = 10.0  # m over which a speed at the detector is taken: about the length of a loop pair


@dataclass(frozen=True, eq=False)
class StartingTraffic:
    """Traffic without events. Vehicles ``labels`` sample ``label_range`` and want to enter at ``departure_time``."""

    traffic: Traffic
    label_range: tuple[float, float]
    labels: Floats
    departure_time: Floats


def from_measured_traffic(reconstruction: Reconstruction, diagram: Diagram) -> StartingTraffic:
    """The reconstruction itself, whichever method made it. ``diagram`` rules only the queues that events add."""
    estimate, (entry, exit) = reconstruction.estimate, reconstruction.section
    first, last = np.clip(reconstruction.counted_labels, *estimate.label_range).tolist()
    labels = _sample(first, last)
    departure_time, exit_time = estimate.entry_time(labels, entry), estimate.surface.crossing_time(labels, exit)
    if last <= first or not np.isfinite(exit_time - departure_time).any():
        raise InputError(
            "The reconstruction follows no vehicle through the section, so there is no measured traffic to start "
            "from. Train on more probes, or start from the demand."
        )
    period = float(np.nanmin(departure_time)), float(np.nanmax(exit_time))
    traffic = MeasuredTraffic(diagram, estimate.surface, estimate.label_range, period)
    return StartingTraffic(traffic, (first, last), labels, departure_time)


def from_demand(reconstruction: Reconstruction, diagram: Diagram, scale: float) -> StartingTraffic:
    """The counts times ``scale``, moved to the entry at the reconstruction's free speed, on an empty road."""
    detector, (entry, exit) = reconstruction.study.detector, reconstruction.section
    first, last = reconstruction.counted_labels
    if last <= first:
        raise InputError("The detector counted no vehicles in this period, so there is no demand. Widen the period.")
    t = detector.t - (detector.position - entry) / reconstruction.diagram.v_max
    demand = Condition.detector(t, scale * detector.cumulative, x=entry, name="demand")
    labels = _sample(first, last)
    traffic = ModelTraffic(diagram, [demand], period=(t[0], t[-1] + 2 * (exit - entry) / diagram.v_max))
    return StartingTraffic(
        traffic, (scale * first, scale * last), scale * labels, np.interp(labels, detector.cumulative, t)
    )


def measured_notes(reconstruction: Reconstruction, diagram: Diagram) -> list[str]:
    notes = [
        "No vehicle leaves earlier than it did, though an event that holds traffic back eases the road beyond it. "
        "To remove a cause, start from the replay."
    ]
    if diagram != reconstruction.diagram:
        notes.append(
            "The changed diagram shapes only the queues that the events add; the measured traffic stays as it was. "
            "To change the road itself, start from the demand."
        )
    if (share := _share_above(reconstruction.study.detector, diagram.capacity)) > LEAST_NOTED_SHARE:
        notes.append(
            f"The counts exceed the diagram's capacity of {diagram.capacity * 3600:,.0f} veh/h for {share:.0%} of the "
            "time. The road is then taken to have none to spare, so a backlog neither grows nor shrinks."
        )
    return notes


def demand_notes(reconstruction: Reconstruction, scenario: StartingTraffic) -> list[str]:
    detector, (entry, exit) = reconstruction.study.detector, reconstruction.section
    notes = ["The road starts empty, and has no ramps and no bottleneck other than the events."]
    if abs(detector.position - entry) > AT_ENTRY_SHARE * (exit - entry):
        notes.append("The detector is not at the entry, so its counts were moved there at the free speed.")
    labels = np.linspace(*reconstruction.counted_labels, SHARE_SAMPLES)[:, None]
    stretch = detector.position + np.array([0.0, SPOT_SPEED_LENGTH])
    seconds = np.diff(reconstruction.surface.crossing_time(labels, stretch))
    if (
        share := np.mean(seconds * BOTTLENECK_SPEED_SHARE * reconstruction.diagram.v_max > np.ptp(stretch))
    ) > LEAST_NOTED_SHARE:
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


def _sample(first: float, last: float) -> Floats:
    return first + (last - first) * (np.arange(SAMPLED_LABELS) + 0.5) / SAMPLED_LABELS


def _share_above(detector: Detector, capacity: float) -> float:
    window = min(COUNT_WINDOW, float(np.ptp(detector.t)))
    t = np.linspace(detector.t[0], detector.t[-1] - window, SHARE_SAMPLES)
    return float(np.mean(detector.cumulative_count(t + window) - detector.cumulative_count(t) > capacity * window))
