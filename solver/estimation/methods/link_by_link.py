"""The paper's method with stations: on each link, the exact solution between two cumulative counts and the probes.

Ramps and miscounting make the two counts drift apart. So the downstream count is restated in the upstream station's
labels: it is the upstream count less the vehicles on the link.
"""

import numpy as np

from ...arrays import Floats
from ...condition import Condition
from ...diagram import Diagram, scaled
from ...exact.chain import Chain, Link
from ...exact.lax_hopf import solve
from ...measurements import Station
from ..estimate import Estimate, Observations
from ..stations.links import RAMP_SECONDS, StationLink, cumulative_count, links_of
from ..stations.series import moving_mean, peak_flow
from ..table_surface import UnknownSurface

LEAD = 7200.0  # s for which counts are carried on outside their period, for the vehicles then on the road
END_SECONDS = 120.0  # at each end of the period, a link without speeds is taken to have no queue for this long
UNCONSERVED_SHARE = 0.15  # of a jammed link's vehicles; counts that miss the possible range by more are not conserved
UNCONSERVED_RECORDS = 0.5  # of a record's count, allowed besides, since counts are only known record by record
LABEL_STEP = 5.0  # s between the vehicles that tie one link's labels to the next's


def link_by_link(observations: Observations, diagram: Diagram) -> Estimate:
    detector, tracks, (entry, exit) = observations.detector, observations.tracks, observations.section
    stretch = min(entry, detector.position - 1), max(exit, detector.position + 1)
    links = links_of(observations.corridor, stretch)
    reference = min(observations.corridor.count_stations, key=lambda s: abs(s.position - detector.position))
    diagrams = [_link_diagram(diagram, link, reference) for link in links]
    t = np.union1d(np.concatenate([[], *(link.t for link in links[:1])]), detector.t[[0, -1]] + np.array([-LEAD, LEAD]))
    ends = [_counts_at_ends(link, own, t) for link, own in zip(links, diagrams, strict=True)]
    counts = [each for each in ends if each is not None]
    if not links or len(counts) < len(links):
        note = (
            "The counts alone do not show the queues, because vehicles are not conserved between the stations. "
            "Add speeds, occupancy, the ramps' counts or probes."
        )
        return Estimate(UnknownSurface(), np.full(len(tracks), np.nan), (0.0, 0.0), np.empty(0, dtype=np.intp), note)

    # Each link's labels for one set of vehicles, carried from the reference station's link in both directions.
    passing = np.union1d(np.arange(detector.t[0] - LEAD / 2, detector.t[-1] + LEAD / 2, LABEL_STEP), detector.t)
    labelling = Station("", detector.position, detector.t, detector.counts)
    labels, first = np.unique(cumulative_count(labelling, passing), return_index=True)
    home = sum(link.downstream.position <= reference.position for link in links)
    at_station = {
        home: cumulative_count(links[home].upstream if home < len(links) else links[-1].downstream, passing[first])
    }
    for i in range(home, len(links)):
        at_station[i + 1] = np.interp(at_station[i], counts[i][1], cumulative_count(links[i].downstream, t))
    for i in reversed(range(home)):
        at_station[i] = np.interp(at_station[i + 1], cumulative_count(links[i].downstream, t), counts[i][1])

    solved, sources = [], []
    for i, (link, (entered, left)) in enumerate(zip(links, counts, strict=True)):
        start, end = link.upstream.position, link.downstream.position
        conditions = [Condition.detector(t, entered, x=start), Condition.detector(t, left, x=end)]
        sources += [len(tracks)] * 2
        for index, track in enumerate(tracks):
            if track.x[0] <= start < track.x[-1]:
                on = slice(max(track.x.searchsorted(start) - 1, 0), track.x.searchsorted(end) + 1)
                label = float(np.interp(track.crossing_time(start), t, entered))
                conditions.append(Condition.probe(track.t[on], track.x[on], n=label, name=track.id))
                sources.append(index)
        solved.append(Link(start, solve(diagrams[i], conditions), at_station[i]))
    chain = Chain(labels, solved)
    note = f"The counts are conditions on {len(links)} links."
    if blind := sum(link.storage is None for link in links):
        note += f" On {blind} without speeds, there is taken to be no queue at the start or the end of the period."
    return Estimate(chain, observations.labels, chain.label_range, np.array(sources), note)


def _link_diagram(diagram: Diagram, link: StationLink, reference: Station) -> Diagram:
    """The diagram is for the reference station. A link has the lanes of its wider end, and room for its own counts."""
    lanes = max(link.upstream.lanes or 0, link.downstream.lanes or 0)
    by_lanes = lanes / reference.lanes if lanes and reference.lanes else 1.0
    return scaled(diagram, max(by_lanes, peak_flow(link.t, cumulative_count(link.upstream, link.t)) / diagram.capacity))


def _counts_at_ends(link: StationLink, diagram: Diagram, t: Floats) -> tuple[Floats, Floats] | None:
    """The vehicles that have entered and left the link by ``t``; None if the counts cannot tell."""
    entered, own = cumulative_count(link.upstream, t), link.t
    interval, arriving = float(np.median(np.diff(own))), cumulative_count(link.upstream, own)
    free_flowing = arriving - cumulative_count(link.upstream, own - link.length / diagram.v_max)
    stored = arriving + link.counted_gain - cumulative_count(link.downstream, own)
    if link.storage is not None:
        # The counts give the quick changes in the vehicles on the link, and the speeds their level.
        stored += moving_mean(link.storage - stored, RAMP_SECONDS / 3 / interval)
    else:
        queued, records = stored - free_flowing, max(round(END_SECONDS / interval), 1)
        ends = [(arriving[part].mean(), queued[part].mean()) for part in (slice(records), slice(-records, None))]
        queued -= np.interp(arriving, *np.transpose(ends))
        jammed = diagram.rho_max * link.length
        allowed = UNCONSERVED_SHARE * jammed + UNCONSERVED_RECORDS * np.diff(arriving).mean()
        if queued.min() < -allowed or queued.max() > jammed + allowed:
            return None
        stored = free_flowing + queued
    stored = np.clip(stored, free_flowing, np.maximum(diagram.rho_max * link.length, free_flowing))
    return entered, np.maximum.accumulate(entered - np.interp(t, own, stored))
