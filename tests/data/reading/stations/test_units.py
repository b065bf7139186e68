import numpy as np
import pytest

from probewave.data.reading import ReadOptions, preview
from support.files import findings, probe_file, read, refusal, table
from support.files_stations import moving_traffic, record, station_file

MPH = 0.44704


def totals(speed_title, speed, occupancy_title="occupancy", occupancy=0.1, count=30):
    rows = [(30 * i, x, count, speed, occupancy) for i in range(20) for x in (0, 500)]
    return table(f"time_s,position_m,count,{speed_title},{occupancy_title}", rows)


@pytest.mark.parametrize(
    ("title", "value", "expected"),
    [
        ("speed_m_s", 25, 25),
        ("Speed (km/h)", 90, 25),
        ("avgSpeedKph", 90, 25),
        ("Avg mph", 50, 50 * MPH),
        ("Mean Speed [mph]", 50, 50 * MPH),
        ("speed", "90 km/h", 25),
        ("speed_limit_mph", 65, np.nan),
        ("speed_85_mph", 65, np.nan),
    ],
)
def test_speeds_take_the_unit_that_is_stated(title, value, expected):
    assert record(read(totals(title, value)), "0")[1] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("title", "value", "noted"),
    [
        ("occupancy", 0.1, False),
        ("Occ (%)", 10, False),
        ("occ", "10%", False),
        ("occupancy", 10, True),
        ("occ", 0.1, True),
    ],
)
def test_occupancy_becomes_a_fraction(title, value, noted):
    study = read(totals("speed_m_s", 25, title, value))
    assert (record(study, "0")[2], bool(findings(study, "units"))) == (pytest.approx(0.1), noted)


def test_a_small_percentage_is_told_from_a_fraction_by_the_flow():
    assert record(read(totals("speed_m_s", 25, "occupancy", 0.7, count=1)), "0")[2] == pytest.approx(0.007)
    assert "--occupancy-unit" in refusal(totals("speed_m_s", 25, "occupancy_pct", 0.1))


def test_a_jam_is_not_taken_for_a_small_percentage():
    assert record(read(totals("speed_m_s", 1, "occupancy", 0.7, count=3)), "0")[2] == 0.7
    assert "--occupancy-unit" in refusal(totals("speed_m_s", 1, "occ", 0.7, count=3))


def test_speeds_that_are_mostly_codes_still_raise_the_question():
    rows = [(30 * i, x, 10, 65 if i == 3 else 0) for i in range(20) for x in (0, 500)]
    assert "--speed-unit" in refusal(table("time_s,position_m,count,speed", rows))


def test_speeds_too_high_for_other_units_are_in_kilometres_an_hour():
    study = read(totals("speed", 108))
    assert record(study, "0")[1] == pytest.approx(30) and "km/h" in findings(study, "units")


def test_vehicle_lengths_show_metres_a_second():
    study = read(station_file(header="time_s,station,position_m,lane,count,speed,occupancy"))
    assert record(study, "A")[1] == pytest.approx(18) and "vehicle lengths" in findings(study, "units")


@pytest.mark.parametrize(("unit", "factor"), [("m/s", 1), ("mph", MPH), ("km/h", 1 / 3.6)])
def test_the_time_that_platoons_take_shows_the_unit(unit, factor):
    rows = moving_traffic(platoons=24.0)
    rows["speed"] = (rows.pop("speed_m_s") - 4) / factor
    study = read(rows)
    assert study.stations[0].speeds.mean() == pytest.approx(24, abs=0.2)
    assert f"read as {unit}, the only unit that matches" in findings(study, "units")


@pytest.mark.parametrize("file", [totals("speed", 65), totals("speed_m_s", 108), totals("speed", 30)])
def test_a_unit_that_is_unproved_or_impossible_is_asked_about(file):
    assert "--speed-unit" in refusal(file)
    assert [choice.field for choice in preview(file).choices if choice.needed] == ["speed_unit"]
    assert preview(file, options=ReadOptions(speed_unit="km/h")).error is None
    assert np.isnan(read(file, speed_column="").stations[0].speeds).all()


def test_beside_probes_such_speeds_are_left_out_without_a_question():
    study = read(probe_file(), totals("speed", 65))
    assert np.isnan(study.stations[0].speeds).all() and "--speed-unit" in findings(study, "units", warning=True)
    assert record(read(probe_file(), totals("speed", 65), speed_unit="mph"), "0")[1] == pytest.approx(65 * MPH)


def test_a_comma_in_a_speed_is_a_decimal_mark():
    rows = [(30 * i, x, 10, "25,125") for i in range(9) for x in (0, 500)]
    assert record(read(table("time_s;position_m;count;speed_m_s", rows, separator=";")), "0")[1] == 25.125
