"""Links on which positions restart, laid end to end along the way that most vehicles take."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from ....solver.arrays import Floats, Ints
from ..context import Reading, listed
from .fixes import Fixes
from .gps_jumps import GPS_ERROR

Link = tuple[str, str]
_LEAST_RESTARTS = 0.2  # of the changes of link; those onto and off a junction's short links hardly show
_NOTABLE_SHARE = 0.2  # of the fixes; leaving out more may mean that the wrong road was taken


def along_the_links(
    fixes: Fixes,
    link: Ints,
    names: list[str],
    reading: Reading,
    *,
    speed: Floats | None = None,
    through: str | None = None,
    lengths: Mapping[Link, float] = {},
) -> tuple[Floats, dict[str, float]]:
    """The sorted fixes' positions on the road, NaN for those off it, and where each of its links begins."""
    taken, distance = _moves(fixes, link, np.full(len(fixes), np.nan) if speed is None else speed, names, lengths)
    if order := reading.options.link_order:
        furthest = pd.Series(fixes.x).groupby(link).max().reindex(range(len(names)))
        starts = _in_given_order(order, distance, dict(zip(names, furthest, strict=True)), reading)
    else:
        starts = _busiest_chain(taken, distance, through or names[int(np.bincount(link).argmax())])
    chain = [name for name in sorted(starts, key=starts.__getitem__) if not name.startswith(":")]
    reading.offer("link_order", tuple(chain), [name for name in names if not name.startswith(":")][:50])
    x = fixes.x + np.array([starts.get(name, np.nan) for name in names])[link]
    how = "the network's lengths" if lengths else "lengths worked out from the vehicles' speeds"
    reading.note("edges", f"Positions restart on each link ({listed(chain, 12)}).", f"They were joined by {how}.")
    if np.isnan(x).mean() > _NOTABLE_SHARE:
        others = listed(sorted(set(names) - set(starts)), 4)
        seen = f"Of the fixes, {np.isnan(x).mean():.0%} are on other links ({others})."
        reading.warn("edges", seen, "They were set aside. Set --link-order to study another road.")
    return x, starts


def restarts(fixes: Fixes, link: Ints) -> bool:
    """Whether sorted fixes jump back where their link changes."""
    dx, changes = np.diff(fixes.x), link[1:] != link[:-1]
    forward = 1 if np.sign(dx[fixes.continues & ~changes]).sum() >= 0 else -1
    back = forward * dx[fixes.continues & changes] < -GPS_ERROR
    return bool(back.size and back.mean() > _LEAST_RESTARTS)


def _in_given_order(
    order: tuple[str, ...], distance: Mapping[Link, float], furthest: Mapping[str, float], reading: Reading
) -> dict[str, float]:
    if unknown := [name for name in order if name not in furthest]:
        reading.ask("link_order", f"There is no link {listed(unknown)}. Give {{flag}} some of: {listed(furthest)}.")
    starts = {order[0]: 0.0}
    for here, there in pairwise(order):
        between = (
            distance[here, via] + distance[via, there] for a, via in distance if a == here and (via, there) in distance
        )
        length = distance.get((here, there)) or next(between, None)
        if length is None:
            seen = f"No vehicle drives from link {listed([here])} to {listed([there])}."
            reading.warn("edges", seen, "The first was taken to end at its furthest fix.")
        starts[there] = starts[here] + (furthest[here] if length is None else length)
    return starts


def _moves(
    fixes: Fixes, edge: Ints, speed: Floats, names: list[str], links: Mapping[Link, float]
) -> tuple[Counter[Link], dict[Link, float]]:
    """How many vehicles drive from each link to each other, and how far their starts lie apart."""
    at = np.flatnonzero(fixes.continues & (edge[1:] != edge[:-1]))
    # SUMO moves a vehicle by its new speed times the step, so a change of edge shows how far their starts lie apart.
    apart = fixes.x[at] + _travelled(fixes, edge, speed, at) - fixes.x[at + 1]
    taken: Counter[Link] = Counter()
    distance: dict[Link, float] = {}
    for _, moves in pd.DataFrame({"from": edge[at], "to": edge[at + 1], "apart": apart}).groupby(["from", "to"]):
        link = (names[moves["from"].iloc[0]], names[moves["to"].iloc[0]])
        known = links.get(link, np.nan)
        taken[link], distance[link] = len(moves), known if np.isfinite(known) else float(moves["apart"].median())
    return taken, distance


def _busiest_chain(taken: Counter[Link], distance: Mapping[Link, float], through: str) -> dict[str, float]:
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


def _travelled(fixes: Fixes, edge: Ints, speed: Floats, at: Ints) -> Floats:
    """The distance driven on each change of link: by the written speed, or else by that of the steps around it."""
    dt, dx = np.diff(fixes.t), np.diff(fixes.x)
    within = fixes.continues & (edge[1:] == edge[:-1]) & (dt > 0)
    paces = np.append(np.where(within, dx, np.nan) / np.where(within, dt, 1), np.nan)
    around = pd.DataFrame({"before": paces[at - 1], "after": paces[at + 1]}).mean(axis=1)
    around = around.fillna(np.median(paces[:-1][within]) if within.any() else 0).to_numpy()
    written = np.where(dt[at] > 1, (speed[at] + speed[at + 1]) / 2, speed[at + 1])
    travelled = np.where(written >= 0, written, around) * dt[at]
    if (within & (dx == 0) & (speed[1:] > 1)).sum() > within.sum() / 2:
        # A mesoscopic simulation moves its vehicles a whole segment at a time.
        segments = pd.Series(dx[within & (dx > 0)]).groupby(edge[1:][within & (dx > 0)]).median()
        travelled = (
            segments.reindex(edge[at]).fillna(pd.Series(travelled, edge[at]).groupby(level=0).median()).to_numpy()
        )
    return np.asarray(travelled, np.float64)
