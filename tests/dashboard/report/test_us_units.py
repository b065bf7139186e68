"""Studies that provoke many notes, each shown in both systems of units."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

from probewave.dashboard.report.descriptions import data_report
from probewave.dashboard.report.document import report_html
from probewave.dashboard.views.look import Look
from probewave.data import SavedStudy, Scenario, Settings, Upload, open_study, reconstruct
from probewave.data.writing.study_file import study_bytes
from probewave.solver import Clearance, Incident, RampMeter
from support import files, twins
from support.files_stations import only, station_file
from support.units import METRIC


def words_of(page):
    return html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)))


def metric_phrases(text):
    return [text[max(found.start() - 60, 0) : found.end()] for found in METRIC.finditer(text)]


def flawed_probes():
    rows = files.probe_rows() + files.drive("d", 120) + files.drive("e", 150)
    rows.insert(3, ("007", 21.0, 198.0))
    return files.read(files.probe_file(rows), files.count_file((10, 10, 10, None, 10, 10, 10, 10, 10, 10)))


def probe_study():
    scenario = Scenario(events=(Incident(5000, 0, 60, 0.5),), start_from="demand")
    return SavedStudy(flawed_probes(), Settings(method="smoothing"), scenario)


def station_study():
    study = twins.lwr_study("merge", 0, True)
    (start, end), middle = study.period, float(np.mean(study.section))
    ramp = next(each.position for each in study.stations if each.kind != "mainline")
    events = Clearance(middle, start, end), RampMeter(ramp, start, end, 0.2), Incident(middle, -900, start - 1, 0.5)
    return SavedStudy(study, Settings(), Scenario(events=events, start_from="replay"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "notes"),
    [
        (probe_study, ["wave speed of", "smoothed over", "step back", "the whole section", "outside the section"]),
        (station_study, ["lifts the bottleneck", "acts on the on-ramp", "outside the study's period, from 0:00:00"]),
    ],
)
def test_no_metric_unit_is_left_in_a_report(make, notes):
    saved = open_study(Upload("stored", study_bytes(replace(make(), units="us"))))
    text = words_of(report_html(saved))
    assert [note for note in notes if note not in text] == []
    assert metric_phrases(text) == []
    assert re.findall(r"\b(?:\d{4,}|\d+,\d{3}) s\b", text) == []


def test_a_data_report_converts_its_own_quantities_but_not_a_stations_name():
    places = {"A": 0, "exit 500 m": 500, "C": 1000}
    study = files.read(station_file(only("exit 500 m", [5], [1], (9000, 30, 0.08)), places=places))
    result = reconstruct(study, Settings())
    metric, us = (words_of(data_report(result, Look.of(study, units=units))) for units in ("metric", "us"))
    assert "stations stand from 0 to 1000 m." in metric
    assert "stations stand from 0 to 3,281 ft (0 to 1000 in the files)." in us
    assert "station exit 500 m" in us and metric_phrases(us.replace("exit 500 m", "")) == []
