"""What is wrong with stations, as one finding for each kind of fault, however many stations have it."""

from dataclasses import dataclass

from ..context import Reading, listed, plural
from .counts import StationSite

_MOST_NAMED = 12  # stations; a longer list is not read


@dataclass(frozen=True)
class _Case:
    station: StationSite
    seen: str
    size: float


class Faults:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._cases: dict[tuple[str, str, bool], list[_Case]] = {}

    def add(
        self, station: StationSite, kind: str, seen: str, action: str, size: float = 0, *, warning: bool = True
    ) -> None:
        """``seen`` follows the station's name. Cases with one ``kind`` and ``action`` are the same fault."""
        self._cases.setdefault((kind, action, warning), []).append(_Case(station, seen, size))

    def report(self) -> None:
        """The case of the greatest size is told in full, and the others by name."""
        for (kind, action, warning), cases in self._cases.items():
            worst, *rest = sorted(cases, key=lambda case: -case.size)
            seen = f"The {worst.station.name} {worst.seen}"
            if others := list(dict.fromkeys(case.station.id for case in rest if case.station != worst.station)):
                seen += f" The same was found at {plural(len(others), 'more station')} ({listed(others, _MOST_NAMED)})."
            (self._reading.warn if warning else self._reading.note)(kind, seen, action)
        self._cases.clear()
