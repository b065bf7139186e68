import ast
import re

import pytest

from probewave.dashboard.components.messages import in_page_terms
from probewave.dashboard.views.look import Look
from probewave.data import Edit, preview
from probewave.solver import RampMeter, SlowVehicle, SpeedLimit
from support import files
from support.shared import ROOT
from support.units import METRIC

US, LONG_US = Look(units="us"), Look(units="us", long_road=True)


@pytest.mark.parametrize(
    ("message", "look", "expected"),
    [
        ("So a free speed of 113 km/h is assumed.", US, "So a free speed of 70 mph is assumed."),
        ("Speeds are smoothed over 300 m and 60 s.", LONG_US, "Speeds are smoothed over 984 ft and 60 s."),
        ("Positions step back 3 times, by at most 0.5 m.", US, "Positions step back 3 times, by at most 1.6 ft."),
        ("The probes move at about 1,609 km/h.", US, "The probes move at about 1,000 mph."),
        ("Event 1 acts on the on-ramp at 3,219 m.", LONG_US, "Event 1 acts on the on-ramp at 2 mi."),
        ("Event 1 acts on the on-ramp at 2.00 mi.", Look(long_road=True), "Event 1 acts on the on-ramp at 3.219 km."),
        (
            "The sound mainline stations stand from 16.09 to -8.05 km.",
            LONG_US,
            "The sound mainline stations stand from 10 to -5 mi (16.09 to -8.05 in the files).",
        ),
        (
            "Event 2 (incident) lies outside the study's period, from 21600 to 36000 s.",
            Look(in_hours=True),
            "Event 2 (incident) lies outside the study's period, from 6:00:00 to 10:00:00.",
        ),
    ],
)
def test_quantities_are_given_in_the_units_shown(message, look, expected):
    assert in_page_terms(message, look) == expected
    assert in_page_terms(message) == message


@pytest.mark.parametrize(
    ("make", "look", "ending"),
    [
        (lambda: SpeedLimit(0, 1, 0, 1, 200 * 0.44704), US, "from 2.237 to 134.2 mph, not 200."),
        (lambda: SpeedLimit(0, 1, 0, 1, 250 / 3.6), Look(), "from 3.6 to 216 km/h, not 250."),
        (lambda: SlowVehicle(0, 0, 1, -0.44704, 0), US, "0 mph or more, not -1."),
        (lambda: RampMeter(0, 0, 1, 5), US, "from 0 to 10,800 veh/h, not 18,000."),
        (lambda: Edit("jam_density", 0, 5000 / 1609.344), US, "from 16.09 to 4,828 veh/mi, not 5,000."),
    ],
)
def test_a_refusal_gives_back_the_number_that_was_typed(make, look, ending):
    with pytest.raises(ValueError, match="must be") as caught:
        make()
    assert in_page_terms(str(caught.value), look).endswith(ending)


@pytest.mark.parametrize(
    "message",
    [
        "The station exit 500 m has gaps.",
        "The column 'x' of run at 90 km/h--section.csv names no unit.",
        "Cannot read the detector at 500 m north.csv.",
        "The probes' column 'Over 5 m from the route: --section' names no unit.",
        """No station has the id "it's the detector at 5 m ".""",
        "It was read as km/h, the only unit that gives road speeds.",
        "It was read as metres, which gives road speeds.",
        "The column 'speed' has values that cannot be in m/s.",
    ],
)
def test_a_users_text_and_the_unit_of_a_column_stay(message):
    assert in_page_terms(message, US) == message


def test_a_preview_is_in_the_units_shown():
    found = preview([files.probe_file(), files.count_file()])
    assert in_page_terms(found.outline, US) == "0 to 300 s (5 min), 0.62 mi, 3 tracks, typically 45 mph, 1,200 veh/h"


def test_a_refusal_converts_its_speed_and_keeps_the_files_name():
    rows = [(*row, 20) for row in files.drive("a", 0, speed=0.5, length=20)]
    probes = files.table(files.PROBE_HEADER + ",speed_m_s", rows, "exit 500 m.csv")
    message = in_page_terms(files.refusal(probes, files.count_file()), US)
    assert "the probes of exit 500 m.csv drive at 1.1 mph, but 'speed_m_s' says 20." in message


# What stands for a field of an f-string, by a part of its source. Any other is a number.
SAMPLES = {"described(": "1 to 2 m", "_place(": "1 m", "_km_h(": "1 km/h", "position_unit": "m", "plural(": "2 times"}
# Pieces of a sentence. The other tests provoke the whole of each.
PIECES = re.compile(r"(typically |from [01] to |1 to )?1 \S+|0 \S+ or more")
# This field of the reading form is in metres, as its flag is.
FIELD = "Distance from the route (m)"


def texts_in(node):
    """Every string but the docstrings, with its fields filled."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else sample(part.value) for part in node.values)
    elif isinstance(node, ast.Constant):
        yield str(node.value)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from texts_in(child)


def sample(field):
    return next((text for part, text in SAMPLES.items() if part in ast.unparse(field)), "1")


def test_every_wording_with_a_metric_quantity_is_known_to_the_page():
    paths = [path for folder in ("solver", "data") for path in (ROOT / folder).rglob("*.py")]
    texts = [text for path in paths for text in texts_in(ast.parse(path.read_text(encoding="utf-8")))]
    metric = [text for text in texts if METRIC.search(text) and not PIECES.fullmatch(text)]
    assert len(metric) > 25
    assert [text for text in metric if METRIC.search(in_page_terms(text, US).replace(FIELD, ""))] == []
