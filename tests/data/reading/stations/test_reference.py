import numpy as np
import pytest

from probewave.data.reading import ReadOptions, preview, read_study
from support.files import account, count_file, findings, probe_file, read, refusal, table
from support.files_stations import station, station_file

THREE_LANES = {1: (12, 30, 0.08), 2: (9, 25, 0.1), 3: (6, 10, 0.12)}
FAULTS = {
    "dead": lambda i, lane, usual: (0, 0, 0),
    "silent": lambda i, lane, usual: ("", "", ""),
    "stuck": lambda i, lane, usual: (9, 25, 0.1),
    "late": lambda i, lane, usual: usual if i > 8 else None,
    "outage": lambda i, lane, usual: (0, "", 0) if 3 < i < 13 else usual,
    "dead lane": lambda i, lane, usual: usual if lane != 3 else (0, "", 0),
    "absent lane": lambda i, lane, usual: usual if lane != 2 else None,
    "impossible": lambda i, lane, usual: (200 + i, 25, 0.1),
}


def corridor(faulty="", fault=None):
    def change(name, i, lane, usual):
        varying = (usual[0] + i % 3, *usual[1:])
        return FAULTS[fault](i, lane, varying) if name in faulty else varying

    return station_file(change, places={"A": 0, "B": 500, "C": 1000, "D": 1500, "E": 2000}, lanes=THREE_LANES)


def test_stations_alone_may_come_as_either_argument():
    file = corridor()
    for study in (read_study(file), read_study(None, file), read_study([], [file]), read_study(counts=file)):
        assert (study.name, study.probes, study.section, study.period) == ("stations", (), (0, 2000), (0, 1200))
        assert (study.detector.name, len(study.stations), study.checks) == ("station A", 5, ())
    assert preview(counts=file).error is None


@pytest.mark.parametrize("fault", FAULTS)
def test_faulty_stations_are_kept_but_bound_no_section_and_label_no_vehicle(fault):
    study = read(corridor("AE", fault))
    assert (study.detector.name, study.section, len(study.stations)) == ("station B", (500, 1500), 5)
    beside_probes = read(probe_file(), corridor("A", fault))
    assert beside_probes.detector.name == "station B" and "nearer the entry" in findings(beside_probes, "station")


def test_steady_traffic_is_not_stuck():
    study = read(station_file(lambda name, i, lane, usual: (usual[0] + i % 3, *usual[1:]) if name == "C" else usual))
    assert (study.detector.name, study.section) == ("station A", (0, 1000))


def test_the_reference_follows_the_section_unless_it_is_named():
    assert read(corridor(), section=(900, 1600)).detector.name == "station C"
    study = read(corridor("A", "late"), station="A")
    assert (study.period, len(study.stations), station(study, "B").t[0]) == ((270, 1200), 5, 270)
    assert account(study, "stations.csv").dropped == {"outside the period": 4 * 3 * 9}


def test_a_section_must_lie_among_the_stations():
    assert "0 to 2000 m" in refusal(corridor(), section=(3000, 4000))
    assert findings(read(corridor(), section=(0, 2500)), "section", warning=True)


def test_too_little_to_go_on_is_refused():
    assert "only one place" in refusal(count_file())
    assert "metadata" in refusal(table("time_s,station,count", [(30 * i, s, 5) for i in range(5) for s in "AB"]))
    unitless = table("time_s,position,count", [(30 * i, x, 5) for i in range(5) for x in (1, 2)])
    assert "--count-position-unit" in refusal(unitless)
    study = read(unitless, count_position_unit="km")
    assert study.section == (1000, 2000) and "--speed-column" in findings(study, "speed", warning=True)


def test_a_second_detector_at_the_same_place_is_a_check():
    study = read(station_file(places={"A": 0, "A2": 0, "B": 500}))
    assert ([s.id for s in study.stations], [check.name for check in study.checks]) == (["A", "B"], ["station A2"])


def test_stations_on_another_origin_than_the_probes_stay_out():
    file = station_file(places={"A": 50_000, "B": 50_500})
    study = read(probe_file(), file, station="A", detector_position=0)
    assert [(s.id, s.position) for s in study.stations] == [("A", 0)] and findings(study, "station", warning=True)
    nudged = read(probe_file(), station_file(), station="A", detector_position=20)
    assert [s.position for s in nudged.stations] == [20, 500, 1000]


@pytest.mark.parametrize("file", [corridor(), corridor("B", "absent lane")])
def test_accepting_every_detected_value_changes_nothing(file):
    detected = {choice.field: choice.detected for choice in preview(file).choices}
    study, expected = read_study(file, options=ReadOptions(**detected)), read(file)
    assert (study.section, study.period) == (expected.section, expected.period)
    np.testing.assert_equal([vars(s) for s in study.stations], [vars(s) for s in expected.stations])


@pytest.mark.parametrize("seed", range(15))
def test_every_row_is_accounted_for_however_the_file_is_spoilt(seed):
    random = np.random.default_rng(seed)
    header, *rows = [line.split(",") for line in corridor().content.decode().split()]
    rows += [list(rows[i]) for i in random.integers(len(rows), size=10)]
    for i in random.integers(len(rows), size=25):
        rows[i][random.integers(len(header))] = random.choice(["", "?", "255", "-1", "0", "1,2,3"])
    study = read(table(",".join(header), [rows[i] for i in random.permutation(len(rows))]))
    assert account(study, "table.csv").total == len(rows) and {s.id for s in study.stations} >= set("ABCDE")
