"""The probes of several files as one set, on one road: in the chosen direction and lanes, and along its links."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....solver.arrays import Bools
from ...errors import InputError
from ..context import Reading, listed
from ..stations.carriageways import heading_of, is_named
from ..stations.counts import plain_ids
from ..tracks.fixes import Fixes, Probes, joined
from ..tracks.links import along_the_links, restarts
from ..tracks.projection import along_one_axis

_MOST_DIRECTIONS = 4  # distinct values; a column with more holds bearings


def combined(parts: list[Probes], reading: Reading) -> Probes:
    if len({part.planar for part in parts}) > 1:
        parts = [replace(p, fixes=along_one_axis(p.fixes)) if p.planar else p for p in parts]
        parts = [replace(p, planar=p.planar and p.fixes.lon_lat is not None) for p in parts]
    if len({(part.fixes.lon_lat is None, part.planar) for part in parts}) > 1:
        raise InputError(
            "Some probe files have positions, and others latitude and longitude or x and y. Give one kind."
        )
    fixes = joined([part.fixes for part in parts])
    fixes = along_one_axis(fixes) if parts[0].planar else fixes
    planar = parts[0].planar and fixes.lon_lat is not None
    weights = {name: weight for part in parts for name, weight in part.weights.items()}
    probes = replace(parts[0], fixes=fixes, planar=planar, unit="m" if planar else parts[0].unit, weights=weights)
    roles = {role for part in parts for role in part.labels}
    if reading.options.lanes and "lane" not in roles:
        reading.note("lanes", "The probes name no lane.", "They were all kept, whichever lane they drove in.")
    if not roles:
        return probes
    order = np.lexsort((fixes.t, fixes.vehicle))
    fixes, labels = fixes.take(order), {role: _labels(parts, role).iloc[order].reset_index(drop=True) for role in roles}
    unwanted: dict[str, Bools] = {}
    if "link" in labels and fixes.lon_lat is None:
        fixes, edges = _along_links(fixes, labels["link"], reading)
        probes, unwanted["on another road"] = replace(probes, edges=edges), np.isnan(fixes.x)
    if "direction" in labels:
        headings, unwanted["other direction"] = _directions(fixes, labels["direction"], reading)
        probes = replace(probes, headings=headings)
    if "lane" in labels and reading.options.lanes:
        unwanted["lane not chosen"] = _outside_lanes(fixes, labels["lane"], reading.options.lanes, reading)
    # A trip ends where its vehicle leaves the road, the direction or the lanes.
    gone = np.zeros(len(fixes), bool)
    for reason, rows in unwanted.items():
        reading.ledger.drop(fixes.source[rows & ~gone], reason)
        gone |= rows
    return replace(probes, fixes=fixes.split(~gone[:-1] & gone[1:]).take(~gone), labels={})


def _labels(parts: list[Probes], role: str) -> pd.Series:
    own = [p.labels[role] if role in p.labels else pd.Series([""] * len(p.fixes), dtype=object) for p in parts]
    return pd.concat(own, ignore_index=True)


def _along_links(fixes: Fixes, labels: pd.Series, reading: Reading) -> tuple[Fixes, dict[str, float]]:
    codes, distinct = pd.factorize(labels)
    names = pd.Series(distinct.astype(str))
    title = reading.options.link_column or str(reading.choices["link_column"].detected)
    if names.str.fullmatch(r".+_\d+").all() and "lane" in title.casefold():
        names = names.str.replace(r"_\d+$", "", regex=True)
    merged, links = pd.factorize(plain_ids(names))
    link, links = merged[codes], links.tolist()
    if reading.options.link_order or restarts(fixes, link):
        x, starts = along_the_links(fixes, link, links, reading)
        return replace(fixes, x=x), starts
    ranges = pd.Series(fixes.x).groupby(link).agg(["min", "max"]).sort_values("min").to_numpy()
    overlap = (ranges[1:, 0] < ranges[:-1].mean(axis=1)).any()
    nobody_changes = not (fixes.continues & (np.diff(link) != 0)).any()
    # A segment or a section may as well be a part of a trip.
    is_road = reading.options.link_column or not re.search("segment|section", title.casefold())
    if is_road and overlap and nobody_changes and 2 * len(links) <= np.unique(fixes.vehicle).size:
        reading.offer("link_order", None, links[:50])
        reading.ask(
            "link_order",
            f"The links ({listed(links)}) have the same positions, and no vehicle shows their order. Give {{flag}} "
            "the road's links from its start, or set --link-column to '' if the positions are along one road.",
        )
    return fixes, {}


def _directions(fixes: Fixes, labels: pd.Series, reading: Reading) -> tuple[dict[str, int], Bools]:
    """Two directions whose positions both rise would lie over each other, so one has to be chosen."""
    names, none = sorted(filter(None, map(str, labels.unique()))), np.zeros(len(fixes), bool)
    if not 0 < len(names) <= _MOST_DIRECTIONS:
        return {}, none
    steps = pd.Series(np.append(np.sign(np.nan_to_num(np.diff(fixes.x))) * fixes.continues, 0))
    signs = {
        str(name): int(np.sign(total)) for name, total in steps.groupby(labels, observed=True).sum().items() if name
    }
    changing = labels.groupby(fixes.vehicle).nunique() > 1
    given = (reading.options.site or "").split(",")
    chosen = [name for name in names if any(is_named(name, one) for one in given)]
    overlaid = len({heading_of(name) or name for name in names}) > len(set(signs.values())) and all(signs.values())
    if chosen or (overlaid and changing.mean() < 0.5):
        reading.offer("site", None, names)
        if not chosen:
            message = f"The probes drive in several directions ({listed(names)}), on positions that run alike."
            reading.ask("site", f"{message} Choose one with {{flag}}, or set --probe-direction-column to ''.")
        return {name: signs[name] for name in chosen}, ~labels.isin([*chosen, ""]).to_numpy()
    return signs, none


def _outside_lanes(fixes: Fixes, labels: pd.Series, lanes: tuple[str, ...], reading: Reading) -> Bools:
    named = plain_ids(labels).isin(lanes).to_numpy()
    if not (named[1:] & named[:-1] & fixes.continues).any():
        action = "All lanes' probes were kept. Name their lanes as the counts do to choose among them."
        reading.warn("lanes", f"No probe drives in a lane called {listed(lanes)}.", action)
        return np.zeros(len(fixes), bool)
    has_lanes = np.isin(fixes.source, fixes.source[(labels != "").to_numpy()])
    outside = ~named & has_lanes
    if outside.any():
        seen = f"Of the probes' fixes, {outside.mean():.0%} are not in lane {listed(lanes)}."
        action = "They were set aside, and a trip ends at each. Set --probe-lane-column '' to keep all lanes' probes."
        reading.note("lanes", seen, action)
    return outside
