"""What is wrong with stations, as one finding for each kind of fault, however many stations have it."""

from dataclasses import dataclass

from ..context import Reading, listed, plural
from .counts import StationSite

_NOTABLE_AT_REFERENCE = 0.01  # of its records; mending fewer moves the labels less than counting errors do
_NOTABLE_SHARE = 0.05  # of all stations' records; fewer that are mended or marked are outweighed by their neighbours


@dataclass(frozen=True)
class _Case:
    station: StationSite
    seen: str
    size: float
    share: float | None


class Faults:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._cases: dict[tuple[str, str, bool], list[_Case]] = {}

    def add(
        self,
        station: StationSite,
        kind: str,
        seen: str,
        action: str,
        size: float = 0,
        *,
        warning: bool = True,
        share: float | None = None,
    ) -> None:
        """``seen`` follows the station's name. Cases with one ``kind`` and ``action`` are the same fault.

        ``share`` is that of the station's records, for a fault that does no harm where it is rare.
        """
        self._cases.setdefault((kind, action, warning), []).append(_Case(station, seen, size, share))

    def report(self, reference: str, stations: int) -> None:
        """The case of the greatest size is told in full, and the others by name."""
        for (kind, action, warning), cases in self._cases.items():
            worst, *rest = sorted(cases, key=lambda case: -case.size)
            seen = f"The {worst.station.name} {worst.seen}"
            if others := list(dict.fromkeys(case.station.id for case in rest if case.station != worst.station)):
                seen += f" The same was found at {plural(len(others), 'more station')} ({listed(others, len(others))})."
            # The reference station's count labels every vehicle, so less is forgiven there.
            matters = sum(case.share or 0 for case in cases) > _NOTABLE_SHARE * stations or any(
                case.share is None or (case.station.id == reference and case.share > _NOTABLE_AT_REFERENCE)
                for case in cases
            )
            (self._reading.warn if warning and matters else self._reading.note)(kind, seen, action)
