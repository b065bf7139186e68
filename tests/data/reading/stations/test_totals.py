from math import nan

import numpy as np
import pytest

from support.files import account, count_file, findings, probe_file, read, table
from support.files_stations import only, record, station, station_file


def near(*values):
    return pytest.approx(values, nan_ok=True)


def test_counts_add_speed_is_the_space_mean_and_occupancy_the_mean():
    study = read(station_file())
    assert [record(study, name) for name in "ABC"] == [near(18, 18, 0.1, 0)] * 3
    assert [(s.position, s.lanes, s.kind) for s in study.stations] == [(x, 2, "mainline") for x in (0, 500, 1000)]
    assert not any(finding.warning for finding in study.report.findings)


@pytest.mark.parametrize("lane", [1, 2])
@pytest.mark.parametrize("missing", [None, ("", "", ""), (255, 255, 255), (-1, -1, -1)])
def test_a_missing_lane_biases_no_quantity(lane, missing):
    study = read(station_file(only("B", [5], [lane], missing)))
    assert record(study, "B", 5) == near(18, 18, 0.1, {1: 2 / 3, 2: 1 / 3}[lane])
    assert "station B" in findings(study, "lane gap", warning=False)


@pytest.mark.parametrize("code", [-1, 0, 255, 999, 71, ""])
def test_a_code_for_no_speed_is_unknown(code):
    file = station_file(only("B", [5], [2], (6, code, 0.12)))
    assert record(read(file, lanes=[2]), "B", 5) == near(6, nan, 0.12, 0)
    assert record(study := read(file), "B", 5) == near(18, 18, 0.1, 1 / 3)
    assert bool(findings(study, "speed", warning=False)) == (code != "")
    assert "lacks the speed" in findings(study, "lane gap", warning=False)


@pytest.mark.parametrize("code", [-1, 0, 1.5, 255])
def test_an_impossible_occupancy_is_unknown(code):
    study = read(station_file(only("B", [5], [2], (6, 10, code))), lanes=[2])
    assert record(study, "B", 5) == near(6, 10, nan, 0) and findings(study, "occupancy", warning=False)


def test_one_vehicle_may_round_to_no_occupancy():
    assert record(read(station_file(only("B", [5], [2], (1, 10, 0))), lanes=[2]), "B", 5) == near(1, 10, 0, 0)


def test_an_empty_lane_has_no_speed():
    file = station_file(only("B", [5], [2], (0, 29, 0)))
    assert record(read(file, lanes=[2]), "B", 5) == near(0, nan, 0, 0)
    assert record(study := read(file), "B", 5) == near(12, 30, 0.04, 0)
    assert "counted no vehicle" in findings(study, "speed")


@pytest.mark.parametrize("speed", [0, -1, 29, ""])
def test_a_standing_queue_is_real(speed):
    study = read(station_file(only("B", range(5, 15), [1, 2], (0, speed, 0.9))))
    assert record(study, "B", 10) == near(0, 0, 0.9, 0)
    assert findings(study, "standstill") and not any(finding.warning for finding in study.report.findings)


def test_one_lane_may_stand_beside_another_but_not_for_an_hour():
    brief, stuck = (read(station_file(only("B", range(5, n), [2], (0, "", 1)), intervals=200)) for n in (25, 125))
    assert record(brief, "B", 10) == near(12, 30, 0.54, 0)
    assert record(stuck, "B", 10) == near(18, 18, 0.1, 1 / 3)


def test_a_loop_that_is_stuck_on_is_no_queue():
    study = read(station_file(only("B", range(5, 125), [1, 2], (0, 0, 1)), intervals=200))
    assert np.isnan(station(study, "B").speeds[5:125]).all()


def test_a_dead_lane_lowers_neither_speed_nor_occupancy():
    study = read(station_file(only("B", range(40), [2], (0, 0, 0))))
    assert (record(study, "B"), station(study, "B").lanes) == (near(12, 30, 0.08, 0), 1)


def test_gaps_are_filled_in_the_detector_alone():
    study = read(station_file(lambda s, i, lane, usual: None if i in (5, 6) else usual))
    assert set(study.detector.counts) == {18}
    assert [np.flatnonzero(np.isnan(s.counts)).tolist() for s in study.stations] == [[5, 6]] * 3


def test_a_speed_without_a_count_is_kept():
    study = read(station_file(lambda s, i, lane, usual: ("", *usual[1:]) if (s, i) == ("B", 5) else usual))
    assert record(study, "B", 5) == near(nan, 18, 0.1, 0)
    assert account(study, "stations.csv").dropped == {}


def test_doubled_rows_share_their_speeds():
    rows = [(30 * i, x, 10, 20) for i in range(5) for x in (0, 500)] + [(30, 500, 10, 24)]
    study = read(table("time_s,position_m,count,speed_m_s", rows))
    assert station(study, "500").speeds.tolist() == [20, 22, 20, 20, 20]


def test_one_detector_is_a_station_only_if_it_has_more_than_counts():
    assert read(probe_file(), count_file()).stations == ()
    study = read(probe_file(), station_file(places={"A": 0}))
    assert record(study, "A") == near(18, 18, 0.1, 0) and study.detector.position == study.stations[0].position


def test_a_fault_of_many_stations_is_one_finding():
    places = {f"S{n}": 400 * n for n in range(49)}
    study = read(station_file(lambda s, i, lane, usual: None if (i, lane) == (5, 2) else usual, places=places))
    (finding,) = (finding for finding in study.report.findings if finding.warning)
    assert "station S0 " in finding.seen and "48 more stations (S1, S2," in finding.seen
