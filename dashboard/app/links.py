"""Settings in a link, and back. A link is someone else's text, so every value is checked."""

import json
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any
from urllib.parse import urlencode

from ...data.analysis.probes import spare_vehicles
from ...data.analysis.settings import Settings
from ...data.analysis.what_if.scenario import Scenario
from ...data.errors import InputError
from ...data.study import Study
from ...data.writing.study_file import SavedStudy
from ...solver import Diagram
from ..data_sets import BUNDLED, bundled_name
from ..views.diagram import PARAMETERS
from ..views.look import UNIT_SYSTEMS

_SETTINGS = [field.name for field in fields(Settings)]
_PLAIN_TEXT_KEYS = ("method", "selection", "units", "data")
LINK_KEYS = (*_SETTINGS, "scenario", "reference_speed", "units", "data")
# Seconds. Links open the simulated roads, where a longer interval would change nothing.
LONGEST_SAMPLE_INTERVAL = 3600
# A link's diagram may be this factor below a slider's range, for what rounding in other units takes off.
BELOW_SLIDER_FACTOR = 1.5
# And this factor above it, for what a change of shape adds.
ABOVE_SLIDER_FACTOR = 2.5


def to_query(saved: SavedStudy, usual: SavedStudy) -> str:
    """Whatever differs from how the data set opens anyway, and which bundled one it is unless it is the hour."""
    given, defaults = (_values(each) for each in (saved, usual))
    changed = {name: value for name, value in given.items() if value != defaults[name]}
    if (name := bundled_name(usual.study)) not in (None, "hour"):
        changed = {"data": name, **changed}
    return urlencode(
        {k: v if k in _PLAIN_TEXT_KEYS else json.dumps(v, separators=(",", ":")) for k, v in changed.items()}
    )


def linked_study(query: Mapping[str, str]) -> Study:
    if (name := query.get("data", "hour")) not in BUNDLED:
        raise InputError(f"Its data must be {' or '.join(BUNDLED)}.")
    return BUNDLED[name]()


def from_query(query: Mapping[str, str], usual: SavedStudy) -> SavedStudy:
    """``usual`` is the link's data set as it opens anyway."""
    values = _values(usual)
    for name in query.keys() & values.keys():
        try:
            values[name] = query[name] if name in _PLAIN_TEXT_KEYS else json.loads(query[name])
        except (ValueError, RecursionError) as error:
            raise InputError(f"Its {name} cannot be read.") from error
    units, scenario, speed = (values.pop(name) for name in ("units", "scenario", "reference_speed"))
    settings = Settings.from_dict(values)
    scenario = None if scenario is None else Scenario.from_dict(scenario)
    study = usual.study
    stations = sum(station.kind == "mainline" for station in study.stations)
    within = {
        "units": units in UNIT_SYSTEMS.values(),
        "diagram": _within_slider_range(settings.diagram) and _within_slider_range(scenario and scenario.diagram),
        "section": _inside(settings.section, study.section),
        "period": _inside(settings.period, study.period),
        "sample_interval": settings.sample_interval <= LONGEST_SAMPLE_INTERVAL,
        "extra_probes": not settings.extra_probes or settings.extra_probes <= len(spare_vehicles(study)),
        "station_count": (settings.station_count or 0) <= stations,
        "hold_out_every": settings.hold_out_every <= stations,
    }
    if outside := [name for name, fits in within.items() if not fits]:
        raise InputError(f"Its {outside[0]} is outside what the page offers.")
    return replace(usual, settings=settings, scenario=scenario, units=units, reference_speed=speed)


def _values(saved: SavedStudy) -> dict[str, Any]:
    shown = {"units": saved.units, "reference_speed": saved.reference_speed}
    return {**saved.settings.to_dict(), "scenario": saved.scenario and saved.scenario.to_dict(), **shown}


def _within_slider_range(diagram: Diagram | None) -> bool:
    values = asdict(diagram) if diagram else {}
    return all(
        PARAMETERS[name][2] / BELOW_SLIDER_FACTOR <= value <= PARAMETERS[name][3] * ABOVE_SLIDER_FACTOR
        for name, value in values.items()
    )


def _inside(span: tuple[float, float] | None, whole: tuple[float, float]) -> bool:
    return span is None or (span[0] >= whole[0] - 1e-6 and span[1] <= whole[1] + 1e-6)
