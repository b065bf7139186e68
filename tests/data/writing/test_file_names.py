import re
from dataclasses import replace

import pytest

from probewave.data import SavedStudy, Settings
from probewave.data.writing.file_names import file_name
from support.steady import steady_study


def named(name, *, simulated=False):
    return SavedStudy(replace(steady_study(), simulated=simulated), Settings(), name=name)


@pytest.mark.parametrize(
    ("name", "simulated", "expected"),
    [
        ("", False, "travel-times.csv"),
        ("", True, "simulated-travel-times.csv"),
        ("I-24, Monday peak", False, "i-24-monday-peak-travel-times.csv"),
        ("I-24, Monday peak", True, "simulated-i-24-monday-peak-travel-times.csv"),
        ("Simulated ramp", True, "simulated-ramp-travel-times.csv"),
        ("E6 Søndag 東名", False, "e6-søndag-東名-travel-times.csv"),
        ('../A\\B: "c"?*<>|.', False, "a-b-c-travel-times.csv"),
        ("???", False, "travel-times.csv"),
        # Windows reserves "con" before a dot.
        ("CON.", False, "con-travel-times.csv"),
    ],
)
def test_a_file_is_named_after_its_study(name, simulated, expected):
    assert file_name(named(name, simulated=simulated), "Travel times", "csv") == expected


def test_a_long_name_is_cut_between_letters_and_still_says_simulated():
    name = file_name(named("東" * 70 + " simulated", simulated=True), "report", "html")
    assert re.fullmatch("simulated-東{26}-report.html", name)
