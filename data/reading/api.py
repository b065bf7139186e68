"""The two ways in: read a study, or see how it would be read."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, replace
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..study import Study
from .assemble import assemble
from .context import MismatchError, Progress, Reading, UnansweredError, one_line
from .files.markup import elements
from .files.sources import Source, Sources, Upload, as_list, gather, in_memory
from .formats.count_columns import count_columns
from .formats.dispatch import Inputs
from .formats.recognise import Format, Input, recognise, with_roles
from .options import ReadOptions
from .outline import outline, outline_of_tracks, sketch
from .previewing import Choice, FilePreview, Preview
from .questions import BLANK_CHOICES

_SHOWN_ROWS = 5  # rows of each file; enough to recognise its columns
_XML_ROWS = {"vehicle", "interval", "instantOut", "trkpt", "rtept", "lane", "inductionLoop", "instantInductionLoop"}
_FILES_WITH_XML_ROWS = 20  # files; parsing the start of thousands would slow the preview
_DETECT = ReadOptions()


def read_study(
    probes: Sources | None = None,
    counts: Sources | None = None,
    *,
    route: Source | None = None,
    options: ReadOptions = _DETECT,
    progress: Progress | None = None,
) -> Study:
    """Read probes, detector stations or both into a study.

    Parameters
    ----------
    probes, counts
        A path (file, folder or archive), a DataFrame or an ``Upload``, or a sequence of them. Files are recognised
        by their content, so everything may be given as either, and either may be left out.
    route
        A GeoJSON or GPX line on which latitude and longitude are projected.
    options
        Whatever cannot be detected, or was detected wrongly.
    progress
        Called with the fraction done and a line of text.

    Raises
    ------
    InputError
        With one line that names the cause and the cure.

    Examples
    --------
    >>> import pandas as pd
    >>> fixes = pd.DataFrame({"vehicle_id": ["007", "007"], "time_s": [0, 50], "position_km": [0, 1]})
    >>> study = read_study(fixes, options=ReadOptions(assumed_flow=1800))
    >>> study.probes[0].id, study.section
    ('007', (0.0, 1000.0))
    """
    with Reading(options, progress) as reading:
        reading.report(0.0, "Opening the files")
        files = gather({"probes": probes, "counts": counts, "route": route}, reading)
        inputs = with_roles([item for file in files for item in recognise(file, reading)], reading)
        study = assemble(Inputs(inputs, reading), _name(as_list(probes) or as_list(counts), inputs), reading)
        reading.report(1.0, "Done")
        return study


def preview(
    probes: Sources | None = None,
    counts: Sources | None = None,
    *,
    route: Source | None = None,
    options: ReadOptions = _DETECT,
) -> Preview:
    """See how ``read_study`` would read the same arguments. Bad input is reported in the result, not raised.

    An answer may bring up further choices, so preview again after each change. Large files are only begun, and
    ``read_study`` may still refuse them.
    """
    inputs: list[Input] = []
    failures: list[InputError] = []
    study = None
    with Reading(options, previewing=True) as reading:
        try:
            for file in gather({"probes": probes, "counts": counts, "route": route}, reading):
                try:
                    inputs += recognise(file, reading)
                except InputError as error:
                    inputs.append(Input(file, Format.UNKNOWN))
                    failures.append(error)
            inputs = with_roles(inputs, reading)
            if any(item.role in ("probes", "counts") for item in inputs):
                reading.offer("section")
                reading.offer("period")
            study = assemble(Inputs(inputs, reading), "", reading)
        except InputError as error:
            if not (reading.partial and isinstance(error, MismatchError)):
                failures.append(error)
            _offer_what_was_not_reached(inputs, reading)
        failure = failures[0] if failures else None
        choices, partial = tuple(_choices(failure, reading)), reading.partial
        files = tuple(_shown(item, index < _FILES_WITH_XML_ROWS, options) for index, item in enumerate(inputs))
    warnings = tuple(str(finding) for finding in reading.findings if finding.warning)
    error = None if failure is None else str(failure)
    if study:
        return Preview(
            files, choices, error, partial, outline(study), sketch(reading.tracks, study.frame, study), warnings
        )
    if reading.tracks:
        text = outline_of_tracks(reading.tracks, reading.frame.timezone)
        return Preview(files, choices, error, partial, text, sketch(reading.tracks, reading.frame), warnings)
    return Preview(files, choices, error, partial, warnings=warnings)


def _name(sources: list[Source], inputs: list[Input]) -> str:
    """After the probe file, or else the count file, or after the folder or archive that holds several."""
    files = [item.file for item in inputs if item.role == "probes"] or [i.file for i in inputs if i.role == "counts"]
    if files and files[0].packed and len(sources) == 1 and isinstance(source := sources[0], Upload | str | os.PathLike):
        return one_line(Path(source.name).stem if isinstance(source, Upload) else Path(source).resolve().stem)
    return (files[0].stem + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")) if files else ""


def _offer_what_was_not_reached(inputs: list[Input], reading: Reading) -> None:
    """A question about the probes should not hide the count table's columns from the form."""
    for item in inputs:
        if item.table and item.role == "counts" and item.format is Format.COUNT_TABLE:
            with suppress(InputError):
                count_columns(item.table)
    if reading.partial and any(item.role == "counts" for item in inputs):
        for field in (
            "station",
            "lanes",
            "detector_position",
            "zero_counts",
            "direction",
            "speed_unit",
            "occupancy_unit",
        ):
            reading.offer(field)


def _choices(failure: InputError | None, reading: Reading) -> Iterator[Choice]:
    """Those met in reading, those already given, and those that the error names, in the order of a form."""
    named = {name.replace("-", "_") for name in re.findall(r"--([a-z-]+)", str(failure))}
    for field in fields(ReadOptions):
        if field.name in named or getattr(reading.options, field.name) is not None:
            reading.offer(field.name)
    needed = failure.field if isinstance(failure, UnansweredError) else None
    for field in BLANK_CHOICES:
        if field in reading.choices:
            yield replace(reading.choices[field], needed=field == needed)


def _shown(item: Input, with_xml_rows: bool, options: ReadOptions) -> FilePreview:
    title, columns, rows = item.format.title, [], []
    if item.table:
        title += "" if item.table.kind == "text" else f" ({item.table.kind})"
        columns, rows = item.table.columns, item.table.head[:_SHOWN_ROWS]
    elif with_xml_rows and item.role != "ignored" and item.format is not Format.GEOJSON:
        with suppress(InputError):
            found = elements(in_memory(item.file, "", item.file.head), Reading(options))
            records = [
                ({"time": e.parent.values.get("time", "")} if e.parent and e.name == "vehicle" else {}) | e.values
                for e in islice((e for e in found if e.name in _XML_ROWS), _SHOWN_ROWS)
            ]
            columns = list(dict.fromkeys(name for record in records for name in record))
            rows = [[record.get(name, "") for name in columns] for record in records]
    cells = tuple(tuple(one_line(cell, 80) for cell in row) for row in rows)
    return FilePreview(item.file.name, title, item.role, tuple(columns), cells)
