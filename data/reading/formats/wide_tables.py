"""Tables with several fixes in a row, rewritten with a row for each fix."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import InputError
from ..context import Reading
from ..files.frames import FrameTable
from ..files.headers import find_column, lane_columns, measured_columns, unit_in
from ..files.sources import File, hold
from ..files.tables import Table
from ..files.text import text_blocks
from .columns import detect

_NUMBERED = re.compile(r"(\D*?)[ _.-]*(\d+)(\D*)")
_OF_A_VEHICLE = re.compile(r"(?:^|[ _.-])(?:vehicle|veh|car|probe)(?=$|[ _.-])", re.IGNORECASE)


def vehicles_side_by_side(table: Table) -> Table | None:
    """From columns such as ``Lat1, Lon1, Lat2, Lon2`` or ``x_1, x_2``."""
    groups: dict[str, dict[str, str]] = {}
    for column in table.columns if table.named else ():
        if match := _NUMBERED.fullmatch(column):
            title = _OF_A_VEHICLE.sub("", match[1] + match[3]).strip(" _.-")
            is_bare = _OF_A_VEHICLE.search(match[1]) and (
                not title or (unit_in(title, "length") and not _is_place(title))
            )
            groups.setdefault(match[2], {})[f"position {title}".strip() if is_bare else title] = column
    groups = {number: own for number, own in groups.items() if any(map(_is_place, own))}
    if len(groups) < 2 or lane_columns(table.columns):
        return None
    found = detect(table, ["date", "time", "vehicle", "id", "count"])
    numbered = {column for own in groups.values() for column in own.values()}
    shared = {column: column for role in ("time", "date") if (column := found[role]) and column not in numbered}
    if not shared or any(found[role] not in (None, *numbered) for role in ("vehicle", "id", "count")):
        return None
    first_pass = table.for_a_first_pass(whole=False)
    numbers = {
        column: column
        for own in groups.values()
        for title, column in own.items()
        if _is_place(title) or title.casefold() == "y" or measured_columns([title], "speed")
    }
    rows = first_pass.read(numbers, shared, verbatim=list(shared))
    table.reading.partial |= first_pass.reading.partial
    parts = []
    for number, own in groups.items():
        fixes = pd.DataFrame({title: rows[column] for title, column in own.items() if column in numbers})
        parts.append(fixes.dropna(how="all").join(rows[list(shared)]).assign(vehicle=number))
    return _long(table.file, table.reading, pd.concat(parts, ignore_index=True), "columns for each vehicle")


def fixes_in_one_row(file: File, head: str, reading: Reading) -> Table | None:
    """From a row for each vehicle, in which the header's last columns come again and again."""
    header, _, first = head.partition("\n")
    separator = max(";,\t", key=header.count)
    titles = [title.strip() for title in header.strip(f"{separator} ").split(separator)]
    if first.partition("\n")[0].strip(f"{separator} ").count(separator) < 2 * len(titles):
        return None
    place = find_column(titles, "latitude") or find_column(titles, "position")
    time, vehicle = find_column(titles, "time"), find_column(titles, "vehicle") or find_column(titles, "id")
    if not (place and time and vehicle):
        return None
    start = min(titles.index(column) for column in (place, time, find_column(titles, "longitude")) if column)
    width, parts = len(titles) - start, []
    for line in list(_lines(file, reading))[1:]:
        cells = line.strip(f"{separator} ").split(separator)
        if titles.index(vehicle) >= start or (len(cells) - start) % width:
            raise InputError(f"{file.name} has many fixes in a row, and they do not fit its header. Give a row a fix.")
        values = pd.to_numeric(pd.Series(cells[start:]).str.strip(), errors="coerce").to_numpy(np.float64)
        fixes = pd.DataFrame(values.reshape(-1, width), columns=titles[start:])
        parts.append(fixes.assign(**{vehicle: cells[titles.index(vehicle)].strip()}))
    return _long(file, reading, pd.concat(parts, ignore_index=True), "a row for each vehicle")


def _is_place(title: str) -> bool:
    # A distance beside others is the gap to the vehicle ahead.
    is_gap = title.casefold().startswith(("dist", "s", "off"))
    return not is_gap and any(find_column([title], role) for role in ("latitude", "longitude", "position"))


def _lines(file: File, reading: Reading) -> Iterator[str]:
    texts = []
    for text in text_blocks(file, reading):
        texts.append(text)
        hold(file.name, len(text), reading)
    return filter(str.strip, "".join(texts).split("\n"))


def _long(file: File, reading: Reading, fixes: pd.DataFrame, layout: str) -> Table:
    reading.note("columns", f"{file.name} has {layout}.", "Each fix was read, and is counted, as a row of its own.")
    return FrameTable(file, reading, fixes, layout)
