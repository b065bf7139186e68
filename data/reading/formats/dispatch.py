"""Each recognised file to its reader."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ....solver.arrays import Floats
from ...errors import InputError
from ..clock import Clock
from ..context import Reading, listed, plural
from ..files.tables import Table
from ..stations.counts import StationCounts
from ..stations.road import Road
from ..tracks.fixes import Probes
from . import geo, mobile_century, ngsim, pems, sumo_fcd, sumo_loops, sumo_network
from .count_columns import count_columns
from .count_table import read_count_table
from .probe_files import combined
from .probe_table import read_probe_table
from .recognise import Format, Input
from .station_table import read_station_table
from .time_columns import ClockKind, TimeColumns

_PREVIEW_FILES = 100  # probe files; read in about a second
_PACIFIC = {Format.CENTURY_TRIP, Format.CENTURY_LOOPS, Format.PEMS_30_S, Format.PEMS_5_MIN}


class Inputs:
    """The files of one study."""

    def __init__(self, inputs: list[Input], reading: Reading) -> None:
        self._all, self._reading = inputs, reading
        self.clock = Clock(reading, pems.ZONE if self._of(*_PACIFIC) else None)
        self._layout = sumo_network.read_layout([item.file for item in self._of(Format.SUMO_LAYOUT)], reading)

    def in_role(self, role: str) -> list[Input]:
        return [item for item in self._all if item.role == role]

    @property
    def century_site(self) -> str | None:
        trips = self._tables(Format.CENTURY_TRIP)
        return mobile_century.site_of_trip(trips[0]) if trips else None

    def read_route(self) -> Floats | None:
        routes = self.in_role("route")
        if len(routes) > 1:
            raise InputError(f"There are several routes ({listed(item.file.name for item in routes)}). Give only one.")
        return geo.read_route(routes[0].file, routes[0].format is Format.GPX_ROUTE, self._reading) if routes else None

    def read_probes(self) -> Probes:
        items, reading = self.in_role("probes"), self._reading
        if not items:
            found = listed((f"{item.file.name}: {item.format.title}" for item in self._all), 4) or "no files"
            raise InputError(
                f"None of the files holds probes or counts ({found}). Add one with vehicles or counts over time."
            )
        formats = {item.format for item in items}
        if len(formats) > 1 and formats != {Format.PROBE_TABLE, Format.GPX_TRACKS}:
            kinds = listed(sorted(format.title for format in formats))
            raise InputError(f"The probes come in formats that do not mix ({kinds}). Give one kind at a time.")
        if formats == {Format.NGSIM}:
            return ngsim.read_ngsim(self._tables(Format.NGSIM), self.clock, reading)
        if formats == {Format.SUMO_FCD}:
            return sumo_fcd.read_fcd([item.table or item.file for item in items], self._layout, reading)
        if reading.previewing and len(items) > _PREVIEW_FILES:
            items, reading.partial = items[:: len(items) // _PREVIEW_FILES + 1], True
        return combined([self._probe_file(item) for item in items], reading)

    def read_counts(self, road: Road) -> list[StationCounts]:
        for table in self._tables(Format.STATION_TABLE):
            read_station_table(table, road, negated=self.century_site == "SB")
        parts = [part for table in self._tables(Format.COUNT_TABLE) for part in read_count_table(table, road)]
        for table in self._tables(Format.PEMS_30_S, Format.PEMS_5_MIN):
            parts += pems.read_pems(table, road)
        for table in self._tables(Format.CENTURY_LOOPS):
            parts += mobile_century.read_loops(table, road)
        if self._of(Format.SUMO_LOOPS) and road.extent is None:
            road.edges = sumo_network.main_road(self._layout, self._reading)
        for item in self._of(Format.SUMO_LOOPS):
            parts += sumo_loops.read_loops(item.table or item.file, self._layout, road, self._reading)
        return parts

    def account_for_the_rest(self) -> None:
        ignored = self.in_role("ignored")
        if not self.in_role("counts"):
            ignored += [replace(item, unused="no counts to place") for item in self._of(Format.STATION_TABLE)]
        by_reason: dict[str, list[Input]] = {}
        for item in ignored:
            by_reason.setdefault(reason := item.unused or "not recognised as an input", []).append(item)
            if item.table:
                item.table.skip(reason)
        for reason, items in by_reason.items():
            surprising = any(
                not (item.file.packed or item.unused or item.format is Format.OTHER_SUMO) for item in items
            )
            seen = f"{plural(len(items), 'file')} ({listed((item.file.name for item in items), 4)}): {reason}."
            (self._reading.warn if surprising else self._reading.note)("ignored", seen, "Nothing in them was used.")

    @cached_property
    def _counts_clock(self) -> ClockKind | None:
        """What kind of times the counts have, if there are any."""
        for table in self._tables(Format.COUNT_TABLE):
            with suppress(InputError):
                return TimeColumns(count_columns(table), self.clock, "count_time_unit").kind
        return "seconds" if self._of(Format.SUMO_LOOPS) else "dates" if self.in_role("counts") else None

    def _probe_file(self, item: Input) -> Probes:
        if item.table is None:
            return geo.read_gpx(item.file, self.clock, self._reading)
        if item.format is Format.CENTURY_TRIP:
            return mobile_century.read_trip(item.table, self.clock)
        return read_probe_table(
            item.table, self.clock, has_route=bool(self.in_role("route")), counts_clock=self._counts_clock
        )

    def _of(self, *formats: Format) -> list[Input]:
        return [item for item in self._all if item.format in formats and not item.unused]

    def _tables(self, *formats: Format) -> list[Table]:
        return [item.table for item in self._of(*formats) if item.table]
