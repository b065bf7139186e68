"""Which road and direction the stations count. Those of different roads never enter one study."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..context import listed
from ..files.headers import squashed, words
from ..files.numbers import parse_number
from ..tracks.trips import given_direction
from .counts import StationCounts, StationSite
from .road import Road

_HEADINGS = {
    "N": "n nb north northbound northward nord norte noord",
    "S": "s sb south southbound southward sud sued sur sul zuid",
    "E": "e eb east eastbound eastward ost est este oost",
    "W": "w wb west westbound westward ouest oeste ovest",
    "rising": "increasing ascending creciente croissant aufsteigend",
    "falling": "decreasing descending decreciente decroissant absteigend",
    "inbound": "inbound",
    "outbound": "outbound",
    "clockwise": "clockwise cw",
    "anticlockwise": "anticlockwise counterclockwise acw ccw",
}
_HEADING_OF = {word: heading for heading, spellings in _HEADINGS.items() for word in spellings.split()}
_HIGHEST_CODE = 12  # agencies number their directions up to here, so larger numbers are degrees
_OPPOSITE = 120.0  # degrees; a freeway seldom turns so far within one study
_BOUND = re.compile(r"(?<![a-z])([nsew]b|(?:north|south|east|west)bound)(?![a-z])", re.IGNORECASE)


def heading_of(text: str) -> str | None:
    """One name for all the spellings of a direction; None if the text is not known as one."""
    return _HEADING_OF.get(squashed(text))


def heading_in(name: str) -> str:
    """The direction that a name such as "I-80 NB at Main St" holds, or ""."""
    found = _BOUND.findall(name)
    return found[0] if len(found) == 1 else ""


def without_bearings(texts: Iterable[str]) -> dict[str, str]:
    """Each direction's name. Bearings turn with the road, so they count only as the first one or its opposite."""
    degrees = {text: parse_number(text) for text in texts}
    known = [bearing for text, bearing in degrees.items() if text]
    if not (known and all(0 <= bearing <= 360 for bearing in known) and max(known) > _HIGHEST_CODE):
        return {text: text for text in degrees}
    turned = {text for text, bearing in degrees.items() if abs((bearing - known[0] + 180) % 360 - 180) > _OPPOSITE}
    other = min(turned, default="")
    return {text: text and (other if text in turned else f"{known[0]:g}") for text in degrees}


def postmile_direction(text: str, *, are_postmiles: bool) -> int:
    """+1 or -1 as positions rise or fall in a direction, or 0. Postmiles rise to the north and the east."""
    compass = {"N": 1, "E": 1, "S": -1, "W": -1} if are_postmiles else {}
    return (compass | {"rising": 1, "falling": -1}).get(heading_of(text) or "", 0)


def is_named(site: str, name: str) -> bool:
    """Whether ``name`` is the site, or its direction, in any spelling."""
    own, wanted = _spelled_alike(site), _spelled_alike(name)
    return site == name.strip() or (bool(wanted) and own[-len(wanted) :] == wanted)


def candidate_sites(stations: Iterable[StationSite], road: Road) -> list[str]:
    """The roads that the mainline stations are on, narrowed by the options and by the probes."""
    stations, options = [station for station in stations if station.mainline and station.site], road.reading.options
    if options.site is None or road.extent:
        stations = [station for station in stations if station.id == options.station] or stations
    if road.extent:
        stations = [s for s in stations if road.reaches(s.position) or math.isnan(s.position)] or stations
        stations = [station for station in stations if is_named(station.site, road.heading)] or stations
        sites = {station.site for station in stations}
        along = {site for site in sites if runs_with_probes([s for s in stations if s.site == site], road)}
        stations = [station for station in stations if station.site in along] or stations
    elif options.site is None:
        direction = {"increasing": 1, "decreasing": -1}.get(given_direction(road.reading) or "")
        stations = [station for station in stations if station.postmile_direction == direction] or stations
    return _distinct(station.site for station in stations)


def runs_with_probes(stations: Sequence[StationSite], road: Road) -> bool:
    """False only where the stations of one road are known to face the other way."""
    direction = stations[0].postmile_direction
    if road.route is None:
        return direction in (0, road.frame.direction)
    known = np.array([(s.position, s.postmile) for s in stations if math.isfinite(s.postmile)]).reshape(-1, 2)
    return len(known) < 2 or not direction * np.cov(known.T)[0, 1] < 0


def on_one_road(parts: list[StationCounts], road: Road) -> list[StationCounts]:
    """Drops the stations of other roads and directions."""
    reading = road.reading
    sites = _distinct(part.station.site for part in parts if part.station.mainline and part.station.site)
    if not sites:
        return parts
    chosen = _chosen(sites, candidate_sites((part.station for part in parts), road), road)
    others = [site for site in sites if site not in chosen]
    for part in parts:
        if any(_spelled_alike(part.station.site) == _spelled_alike(site) for site in others):
            part.drop_all("station on another road", reading.ledger)
    if others:
        seen = f"The counts are for {listed(sites)}."
        reading.note("carriageway", seen, f"Only {listed(chosen)} was read. Set --site to read another.")
    counted = heading_of(chosen[0].split()[-1])
    if counted and heading_of(road.heading) not in (None, counted):
        seen = f"The probes are marked as {listed([road.heading])}, and the counts as {listed(chosen)}."
        reading.warn("carriageway", seen, "They were used together. Check that they are of one carriageway.")
    if squashed(chosen[0]).endswith(("both", "bothdirections", "twoway", "bidirectional", "combined")):
        seen = f"The counts are marked as {listed(chosen)}, which may be both carriageways together."
        reading.warn("carriageway", seen, "They were used as one. Give the counts of one direction.")
    return [part for part in parts if not part.cells.empty]


def _chosen(sites: list[str], likely: list[str], road: Road) -> list[str]:
    reading, given = road.reading, road.reading.options.site
    reading.offer("site", likely[0] if len(likely) == 1 else None, sites)
    for names in ([given], given.split(",")) if given else ():
        matches = [[s for s in sites if s == name] or [s for s in sites if is_named(s, name)] for name in names]
        if named := [own[0] for own in matches if len(own) == 1]:
            return named
    # Beside probes, the option may be meant for their file.
    if given and not (road.extent and road.site_is_the_probes):
        return [reading.pick("site", sites, "road")]
    if len(likely) > 1:
        cure = "Add one to {flag}, after a comma." if given else "Choose one with {flag}."
        reading.ask("site", f"The counts are for several roads or directions ({listed(likely)}). {cure}")
    return [site for site in sites if _spelled_alike(site) == _spelled_alike(likely[0])]


def _distinct(sites: Iterable[str]) -> list[str]:
    return sorted({_spelled_alike(site): site for site in sorted(set(sites))}.values())


def _spelled_alike(site: str) -> tuple[str, ...]:
    # Signs tell directions apart too, as in "+" and "-1".
    signs = tuple(re.findall(r"(?<!\S)[-+]|[-+](?!\S)", site))
    return signs + tuple(_HEADING_OF.get(word, word) for word in words(site))
