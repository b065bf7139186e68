"""Other roads that the data allow. The range of an answer is how far they move it."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from .road import Road
from .schedule import usual_discharges

UNSEEN_CAPACITY = 0.1  # share by which a capacity that is only bounded may be higher, or lower down to its bound
SEEN_CAPACITY = 0.03  # and one on a road where a released queue measured it
DISCHARGE_ERROR = 0.015  # share by which the discharges may be out against the demand
COUNT_ERROR = 0.015  # share by which a count may be out; an inferred ramp is out by that share of the mainline
STORAGE_ERROR = 0.15  # share by which a queue may hold more vehicles
CLOSURE_LOSS = 0.08  # share of their capacity that the lanes beside a closure may lose, more or less; none was seen
HIDDEN_DROP = 0.04  # a capacity drop that the noise of the counts could hide
BASELINE_ERROR = 0.2  # share by which the measured delay may be out
LEAST_DELAY = 1.0  # veh·h by which it may be out in any case
MODEL_ERROR = 0.12  # of any answer, for what a first-order model leaves out
BREAKDOWN_ERROR = 0.5  # in its place where chance decides when traffic breaks down; simulated drivers show that much
LEAST_SLOWING = 0.15  # paces at the free speed; such traffic has a capacity drop, or slows this much as the flow rises


def alternatives(road: Road) -> list[Road]:
    """Each differs from ``road`` in one respect. The last two only test the sign of an answer."""
    links = road.links
    spread = UNSEEN_CAPACITY if links.bounded.all() else SEEN_CAPACITY
    lower = np.maximum(
        links.capacity * (1 - spread), np.minimum(links.highest_flow, links.capacity * (1 - SEEN_CAPACITY))
    )
    other_drop = [replace(b, capacity_drop=0.0 if b.capacity_drop else HIDDEN_DROP) for b in road.bottlenecks]
    return [
        replace(road, links=replace(links, capacity=lower)),
        replace(road, links=replace(links, capacity=links.capacity * (1 + spread))),
        *(_discharging(road, 1 + error) for error in (-DISCHARGE_ERROR, DISCHARGE_ERROR)),
        replace(road, links=replace(links, jam_density=links.jam_density * (1 + STORAGE_ERROR))),
        replace(road, bottlenecks=tuple(other_drop)),
        replace(road, closure_loss=max(road.closure_loss - CLOSURE_LOSS, 0.0)),
        replace(road, closure_loss=road.closure_loss + max(CLOSURE_LOSS, road.closure_loss)),
        *(_joining(road, sign) for sign in (-1, 1) if road.on_ramps),
        _without_new_breakdowns(road),
        _with_steady_shares(road),
    ]


def answer_range(road: Road, answers: Floats, baselines: Floats, fit_error: float) -> tuple[Floats, Floats]:
    """From the fitted road's answers in the first row, and those of its alternatives in the others.

    An alternative counts only as far as its delay in ``baselines`` stays near the fitted road's, since that delay was
    measured. The errors are taken to be independent, so they add as squares. ``fit_error`` is the replay's, as a share.
    """
    allowed = np.minimum(BASELINE_ERROR * baselines[0] / np.maximum(np.abs(baselines[1:] - baselines[0]), 1e-9), 1.0)
    allowed[np.abs(baselines[1:] - baselines[0]) < LEAST_DELAY] = 1.0
    answer, shifts = answers[0], ((answers[1:] - answers[0]).T * allowed).T
    without_breakdown, (unbroken, steady) = answer + shifts[-2], answers[-2:]
    answers, shifts = answers[:-2], shifts[:-2]
    slows = road.links.slowing * np.median(road.links.free_speed) >= LEAST_SLOWING
    model_error = BREAKDOWN_ERROR if slows or any(each.capacity_drop for each in road.bottlenecks) else MODEL_ERROR
    common = (model_error**2 + fit_error**2) * answer**2
    down, up = (np.sqrt(common + (np.maximum(sign * shifts, 0.0) ** 2).sum(axis=0)) for sign in (-1, 1))
    # Where every road agrees on the sign, so does the range.
    low = np.where(answers.min(axis=0) >= 0, np.maximum(answer - down, 0.0), answer - down)
    high = np.where(answers.max(axis=0) <= 0, np.minimum(answer + up, 0.0), answer + up)
    # But the data cannot tell the sign of a delay that is all due to a breakdown which the day did not show.
    unseen = (answer > 0) & (without_breakdown < MODEL_ERROR * answer)
    low = np.where(unseen, np.minimum(low, np.minimum(without_breakdown, 0.0)), low)
    # Nor that of a saving which is all due to preventing a breakdown, or to the time at which vehicles reach a ramp.
    # These two roads count in full, since taking the cause away moves their baselines.
    prevented = (answer < 0) & (unbroken > MODEL_ERROR * answer)
    high = np.where(prevented, np.maximum(high, np.maximum(unbroken, 0.0)), high)
    return low, np.where((answer < 0) & (steady > 0), np.maximum(high, steady), high)


def _joining(road: Road, sign: int) -> Road:
    """More or fewer join at each ramp, and the mainline brings that many fewer or more."""
    staying, ramps = road.staying.copy(), []
    for ramp in road.on_ramps:
        mainline = max(float(road.mean_flow[ramp.node - 1]), 1e-3)
        share = COUNT_ERROR * (1.0 if ramp.counted else mainline / float(ramp.demand.mean()))
        change = sign * min(share, 0.5) * ramp.demand
        staying[:, ramp.node] -= np.minimum(change.mean() / mainline, staying[:, ramp.node] / 2)
        ramps.append(replace(ramp, demand=ramp.demand + change))
    return replace(road, staying=staying, on_ramps=tuple(ramps))


def _without_new_breakdowns(road: Road) -> Road:
    """While no queue was measured at a bottleneck, it passes as much from a queue as it could before one formed."""
    discharge, drop = usual_discharges(road)
    flowing = np.maximum(road.carried, np.where(np.isfinite(discharge), discharge / (1 - drop), 0.0))
    steady = tuple(replace(b, capacity_drop=0.0) for b in road.bottlenecks)
    return replace(road, bottlenecks=steady, carried_in_queue=np.maximum(road.carried_in_queue, flowing))


def _with_steady_shares(road: Road) -> Road:
    """An off-ramp's share goes by the clock, so holding vehicles up can change how many leave. Here it cannot.

    Its baseline may be far from the day's.
    """
    return replace(road, staying=np.broadcast_to(road.staying.mean(axis=0), road.staying.shape))


def _discharging(road: Road, factor: float) -> Road:
    return replace(road, bottlenecks=tuple(replace(b, discharge=b.discharge * factor) for b in road.bottlenecks))
