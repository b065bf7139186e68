"""The fit, whose last step adjusts each bottleneck's discharge until its queue is as large as the measured one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Floats
from ....congestion.grid import TrafficGrid
from ....estimation.stations.corridor import Corridor
from ..link_transmission import simulate
from ..road import Road
from ..schedule import Schedule, plain_schedule
from .bottlenecks import DISCHARGE_SECONDS, Spell, fit_bottlenecks
from .diagrams import STATE_SECONDS, count_lanes, fit_links
from .flows import fit_flows, without_count_bias
from .measured import MeasuredLinks, measure_links

CORRECTION_SECONDS = 300.0  # in which a difference between the modelled and the measured queue is worked off
GREATEST_CORRECTION = 0.15  # of the discharge; a model that needs more is wrong, and should be seen to be
QUEUE_TOLERANCE = 0.0  # veh


@dataclass(frozen=True, eq=False)
class Fit:
    """``correction`` is the mean size of the changes to the measured discharges, as a share of them."""

    road: Road
    correction: float


def fit_road(grid: TrafficGrid, corridor: Corridor, spells: Sequence[Spell], *, waves_known: bool) -> Fit:
    """``corridor`` holds the training stations, and ``waves_known`` says whether the data showed the wave speed."""
    measured = without_count_bias(measure_links(grid, corridor, [spell.position for spell in spells]), corridor)
    lanes = count_lanes(measured, grid.diagram)
    flows = fit_flows(measured, corridor, lanes)
    bottlenecks, releases = fit_bottlenecks(measured, spells, flows.on_ramps)
    links = fit_links(measured, lanes, grid.diagram, waves_known, releases)
    carried, first = measured.smoothed(measured.flow, 2 * DISCHARGE_SECONDS), measured.periods(STATE_SECONDS)
    flow = np.minimum(measured.flow[:first].mean(axis=0), links.capacity)
    density = np.where(measured.queued[:first].any(axis=0), measured.density[:first].mean(axis=0), 0.0)
    density = np.clip(density, links.free_density(flow), links.jam_density - flow / links.wave_speed)
    road = Road(
        links=links,
        t=measured.t,
        steps_per_period=measured.steps_per_period,
        **vars(flows),
        bottlenecks=tuple(bottlenecks),
        carried=np.hstack([carried, carried[:, -1:]]),
        initial_vehicles=density * links.length,
        initial_flow=flow,
    )
    return _corrected(road, measured) if bottlenecks else Fit(road, 0.0)


def _corrected(road: Road, measured: MeasuredLinks) -> Fit:
    """Counts that are 1% out would add up to a wrong queue within the hour, and the queue itself is measured.

    So in one run, each active bottleneck passes more where the model has too many vehicles queued between it and the
    next active one upstream, and fewer where it has too few. No vehicle is added or removed.
    """
    links, every = road.links, road.steps_per_period
    queued = measured.smoothed(measured.density - links.free_density(measured.flow), STATE_SECONDS) * links.length
    active = np.zeros(road.staying.shape, dtype=bool)
    for each in road.bottlenecks:
        active[each.active, each.node] = True

    def correct(schedule: Schedule, step: int, vehicles: Floats, outflow: Floats) -> None:
        period = step // every
        if period < len(active) and (nodes := np.flatnonzero(active[period])).size:
            surplus = (
                vehicles
                - links.free_density(outflow) * links.length
                - queued[max(period - 1, 0) : period + 1].mean(axis=0)
            )
            behind = np.diff(np.cumsum(surplus)[nodes - 1], prepend=0.0)
            behind -= np.clip(behind, -QUEUE_TOLERANCE, QUEUE_TOLERANCE)
            most = GREATEST_CORRECTION * schedule.discharge[step, nodes]
            schedule.discharge[step : step + every, nodes] += np.clip(behind / CORRECTION_SECONDS, -most, most)

    schedule = plain_schedule(road, road.t[-1])
    before = schedule.discharge[:-1:every][active]
    schedule.controls.append(correct)
    after = simulate([road], [schedule])[0].schedule.discharge[:-1:every]
    bottlenecks = tuple(replace(b, discharge=np.where(b.active, after[:, b.node], np.nan)) for b in road.bottlenecks)
    correction = np.abs(after[active] - before).sum() / max(before.sum(), 1e-9)
    return Fit(replace(road, bottlenecks=bottlenecks), float(correction))
