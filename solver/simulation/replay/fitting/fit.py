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
from .bottlenecks import SUSTAINED_FLOW_SECONDS, Spell, closure_loss, fit_bottlenecks
from .diagrams import STATE_SECONDS, count_lanes, fit_links
from .flows import fit_flows, without_count_bias
from .measured import MeasuredLinks, measure_links

CORRECTION_SECONDS = 300.0  # in which a difference between the modelled and the measured queue is worked off
GREATEST_CORRECTION = 0.15  # of the discharge; a model that needs more is wrong, and should be seen to be
LEAST_QUEUE = 1.0  # veh a lane beyond those of free flow, for a link to hold a queue; well short of a breakdown
ONSET_SECONDS = 120.0  # for which a queue may stand before and after any station sees it


@dataclass(frozen=True, eq=False)
class Fit:
    """``correction`` is the mean size of the changes to the measured discharges, as a share of them.

    ``link_delay`` is the vehicle-seconds of delay in the links' own measurements, at the diagram's free speed.
    """

    road: Road
    correction: float
    link_delay: float


def fit_road(grid: TrafficGrid, corridor: Corridor, spells: Sequence[Spell], *, probes: bool, waves_known: bool) -> Fit:
    """``corridor`` holds the training stations. The flags say whether probes trained, and showed the wave speed."""
    measured = without_count_bias(
        measure_links(grid, corridor, [spell.position for spell in spells], probes=probes), corridor
    )
    lanes = count_lanes(measured, grid.diagram)
    flows = fit_flows(measured, corridor, lanes)
    bottlenecks, releases = fit_bottlenecks(measured, spells, flows.on_ramps)
    links = fit_links(measured, lanes, grid.diagram, waves_known, releases, bottlenecks)
    first = measured.periods(STATE_SECONDS)
    flow = np.minimum(measured.flow[:first].mean(axis=0), links.capacity)
    density = np.where(measured.queued[:first].any(axis=0), measured.density[:first].mean(axis=0), 0.0)
    density = np.clip(density, links.free_density(flow), links.jam_density - flow / links.wave_speed)
    road = Road(
        links=links,
        t=measured.t,
        steps_per_period=measured.steps_per_period,
        **vars(flows),
        bottlenecks=tuple(bottlenecks),
        carried=np.zeros(flows.staying.shape),
        carried_in_queue=np.zeros(flows.staying.shape),
        closure_loss=closure_loss(links, bottlenecks),
        mean_flow=measured.flow.mean(axis=0),
        initial_vehicles=density * links.length,
        initial_flow=flow,
    )
    lost = np.maximum(measured.density - measured.flow / measured.free_speed, 0.0) @ links.length * road.period
    return Fit(*(_corrected(road, measured) if bottlenecks else (road, 0.0)), float(lost.sum()))


def _corrected(road: Road, measured: MeasuredLinks) -> tuple[Road, float]:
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
            most = GREATEST_CORRECTION * schedule.discharge[step, nodes]
            schedule.discharge[step : step + every, nodes] += np.clip(behind / CORRECTION_SECONDS, -most, most)

    # Where no queue stood, this run holds nothing back, and so finds what the road must be able to carry there.
    near = measured.smoothed(active, 2 * ONSET_SECONDS) > 0
    schedule = plain_schedule(replace(road, carried_in_queue=np.where(near, 0.0, np.inf)), road.t[-1])
    before = schedule.discharge[:-1:every][active]
    schedule.controls.append(correct)
    run = simulate([road], [schedule])[0]
    after, passed = run.schedule.discharge[:-1:every], np.column_stack([run.entered, run.left[:, -1]])
    flows = np.diff(passed[: len(active) * every + 1], axis=0).reshape(len(active), every, -1).max(axis=1) / road.step
    bottlenecks = tuple(replace(b, discharge=np.where(b.active, after[:, b.node], np.nan)) for b in road.bottlenecks)
    change = np.full(active.shape, np.nan)
    change[active] = after[active] - before
    correction = np.abs(measured.smoothed(change, SUSTAINED_FLOW_SECONDS)[active]).sum() / max(before.sum(), 1e-9)
    held = (run.density - links.free_density(run.flow))[: len(active)] * links.length > LEAST_QUEUE * links.lanes
    held = measured.smoothed(np.pad(held, ((0, 0), (1, 0))), STATE_SECONDS) > 0
    carried, in_queue = np.where(near, 0.0, flows), np.where(near | ~held, 0.0, flows)
    return replace(road, bottlenecks=bottlenecks, carried=carried, carried_in_queue=in_queue), float(correction)
