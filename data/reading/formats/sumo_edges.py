"""SUMO's edges laid end to end, along the way that most vehicles take."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....solver.arrays import Floats, Ints
from ..tracks.fixes import Fixes

Link = tuple[str, str]


def edge_starts(
    fixes: Fixes, edge: Ints, speed: Floats, names: list[str], through: str, links: Mapping[Link, float]
) -> dict[str, float]:
    """Where each edge of the main road begins. ``fixes`` are sorted, with positions on their own edges."""
    at = np.flatnonzero(fixes.continues & (edge[1:] != edge[:-1]))
    # SUMO moves a vehicle by its new speed times the step, so a change of edge shows how far their starts lie apart.
    apart = fixes.x[at] + _speeds(fixes, edge, speed, at) * (fixes.t[at + 1] - fixes.t[at]) - fixes.x[at + 1]
    taken: Counter[Link] = Counter()
    distance: dict[Link, float] = {}
    for _, moves in pd.DataFrame({"from": edge[at], "to": edge[at + 1], "apart": apart}).groupby(["from", "to"]):
        link = (names[moves["from"].iloc[0]], names[moves["to"].iloc[0]])
        known = links.get(link, np.nan)
        taken[link], distance[link] = len(moves), known if np.isfinite(known) else float(moves["apart"].median())

    busiest_first = [link for link, _ in taken.most_common()]
    starts = {through: 0.0}
    for here, there, sign in ((0, 1, 1), (1, 0, -1)):
        current = through
        while (link := next((link for link in busiest_first if link[here] == current), None)) and link[
            there
        ] not in starts:
            current = link[there]
            starts[current] = starts[link[here]] + sign * distance[link]
    # Most vehicles skip a short edge between two fixes, so the chain may have too.
    for start, middle in busiest_first * 2:
        if start in starts and middle not in starts:
            onward = [starts[end] for first, end in busiest_first if first == middle and end in starts]
            if onward and starts[start] + distance[start, middle] <= min(onward) + 1:
                starts[middle] = starts[start] + distance[start, middle]
    origin = min(starts.values())
    return {name: start - origin for name, start in starts.items()}


def _speeds(fixes: Fixes, edge: Ints, speed: Floats, at: Ints) -> Floats:
    """The speed on each change of edge: as written, or else that of the step before."""
    before = np.maximum(at - 1, 0)
    dt = fixes.t[at] - fixes.t[before]
    usable = (dt > 0) & (edge[before] == edge[at]) & (fixes.vehicle[before] == fixes.vehicle[at])
    earlier = np.where(usable, (fixes.x[at] - fixes.x[before]) / np.where(usable, dt, 1), np.nan)
    sparse = fixes.t[at + 1] - fixes.t[at] > 1
    written = np.where(sparse, (speed[at] + speed[at + 1]) / 2, speed[at + 1])
    return np.where(written >= 0, written, earlier)
