"""What the files look like, and every choice made in reading them, for a person to correct."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class FilePreview:
    """One file: its ``role`` is probes, counts, route, metadata or ignored. ``rows`` are its first few, as text."""

    name: str
    format: str
    role: str
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Choice:
    """One correctable choice.

    Attributes
    ----------
    field
        The field of ``ReadOptions`` that it sets.
    kind
        The field's type: ``text``, ``number``, ``integer``, ``number pair``, ``text pair`` or ``text list``.
    group
        A heading under which a form can put it.
    detected, given
        What the files suggest, and what the options say. Either may be None.
    candidates
        The possible values, where there is a finite list. A column's ``""`` means "no such column".
    needed
        Reading cannot go on until this is answered.
    """

    field: str
    label: str
    help: str
    kind: str
    group: str
    detected: Any = None
    given: Any = None
    candidates: tuple[str, ...] = ()
    needed: bool = False


@dataclass(frozen=True)
class Sketch:
    """Enough of the tracks and stations to draw them. Times are in seconds, and positions are the files' own.

    Attributes
    ----------
    tracks
        The times and positions of some of them.
    track_count
        How many there are in all.
    stations
        A position, a start and an end for each stretch of time in which a station has counts.
    """

    tracks: tuple[tuple[tuple[float, ...], tuple[float, ...]], ...]
    track_count: int
    stations: tuple[tuple[float, float, float], ...]
    position_unit: str
    timezone: str | None


@dataclass(frozen=True)
class Preview:
    """How some files would be read.

    Attributes
    ----------
    error
        Why reading cannot go on.
    partial
        Only the start of a large file was read.
    outline
        What was read, in one line: its dates, length, typical speed and flow.
    sketch
        What was read, as far as reading got. With a question about the counts, it has only tracks.
    warnings
        The findings that can change the results.
    """

    files: tuple[FilePreview, ...]
    choices: tuple[Choice, ...]
    error: str | None = None
    partial: bool = False
    outline: str = ""
    sketch: Sketch | None = None
    warnings: tuple[str, ...] = ()
