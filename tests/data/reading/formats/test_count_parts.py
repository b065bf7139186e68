import pytest

from support.files import account, drive, findings, probe_file, read, refusal, table
from support.files_stations import record


def split_by(title, parts, more=""):
    rows = [(30 * i, "A", 0, *part) for part in parts for i in range(10)]
    return table(f"time_s,station,position_m,{title},count{more}", rows, "counts.csv")


def counted(*files, **options):
    return set(read(probe_file(), *files, **options).detector.counts.tolist())


@pytest.mark.parametrize(
    ("title", "parts"),
    [
        ("vehicle_class", [(1, 7), (2, 3)]),
        ("class", [("a", 5), ("b", 5)]),
        ("type", [("car", 7), ("truck", 3)]),
        ("Art", [("Pkw", 7), ("Lkw", 3), ("Kfz", 10)]),
        ("mode", [("car", 7), ("bus", 3), ("bike", 4)]),
        ("length_bin", [("0-5", 6), ("5-12", 3), ("12+", 1)]),
        ("detector_id", [(11, 5), (12, 5)]),
        ("Fahrstreifen", [(1, 7), (2, 3)]),
        ("lane", [(1, 7), (2, 3), ("Total", 10)]),
        ("lane,veh_type", [(1, "x", 4), (1, "y", 3), (2, "x", 2), (2, "y", 1)]),
        ("export", [("first", 10), ("again", 10)]),
    ],
)
def test_parts_of_one_total_are_added_once(title, parts):
    assert counted(split_by(title, parts)) == {10}


def test_the_speed_of_classes_is_their_space_mean():
    file = split_by("class", [("car", 12, 30, 0.08), ("truck", 6, 10, 0.12)], ",speed_m_s,occupancy")
    study = read(probe_file(), file)
    assert record(study, "A") == pytest.approx((18, 18, 0.2, 0))
    assert account(study, "counts.csv").merged == {"another class of the same count": 10}


def test_an_unknown_column_is_named_and_each_answer_works():
    file = split_by("gruppe", [("u", 7), ("v", 3)])
    message = refusal(probe_file(), file)
    assert "'gruppe' (u, v)" in message
    assert all(f"--{role}-column" in message for role in ("class", "lane", "station", "direction"))
    assert counted(file, class_column="gruppe") == counted(file, lane_column="gruppe") == {10}
    assert (
        counted(file, station_column="gruppe", station="v") == counted(file, direction_column="gruppe", site="v") == {3}
    )


def wide(header, *values):
    return table(f"time_s,position_m,{header}", [(30 * i, 0, *values) for i in range(10)], "counts.csv")


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("car_count,truck_count", (7, 3)),
        ("Cars,Trucks,Buses", (6, 3, 1)),
        ("class_1,class_2", (7, 3)),
        ("Car Volume,All Volume,Truck Volume", (7, 10, 3)),
        ("count,truck_count,truck_pct", (10, 3, 30)),
        ("a_count,b_count,road_count", (7, 3, 10)),
    ],
)
def test_classes_in_columns_are_added_unless_there_is_a_total(header, values):
    assert counted(wide(header, *values)) == {10}


@pytest.mark.parametrize("titles", ["NB Volume,SB Volume", "Eastbound,Westbound", "count_dir1,count_dir2"])
@pytest.mark.parametrize("total", [False, True])
def test_directions_in_columns_are_asked_about(titles, total):
    file = wide(titles + ",Total" * total, 7, 3, *[10] * total)
    assert "several directions" in refusal(probe_file(), file)
    assert counted(file, count_column=titles.split(",")[1]) == {3}


def test_rival_count_columns_are_named_and_can_be_added():
    file = wide("left_count,right_count", 7, 3)
    assert "right_count" in findings(read(probe_file(), file), "columns", warning=True)
    assert counted(file, count_column="left_count + right_count") == {10}


@pytest.mark.parametrize(
    "places", ["detector,station,position_m,lane", "detector,other,position_m,lane", "loop,station,position_m,x1"]
)
def test_a_station_table_joins_the_detectors_of_a_station(places):
    counts = table("time_s,detector,count", [(30 * i, d, n) for i in range(10) for d, n in (("p", 7), ("q", 3))])
    assert counted(counts, table(places, [("p", "A", 0, 1), ("q", "A", 0, 2)], "places.csv")) == {10}


def test_unused_columns_are_listed():
    study = read(
        probe_file([(*row, 5) for row in drive("a", 0)], "vehicle,t,position_m,hdop"), wide("count,quality", 9, "ok")
    )
    assert "probes that were not used: hdop" in findings(study, "unused columns")
    assert "counts that were not used: quality" in findings(study, "unused columns")


def quarter_hours(header, *values):
    return table(f"time_s,position_m,{header}", [(900 * i, 0, *values) for i in range(4)], "counts.csv")


@pytest.mark.parametrize(
    ("file", "cause", "unit", "count"),
    [
        (quarter_hours("lane,volume,speed_m_s,occupancy", 1, 600, 25, 0.03), "too many", "veh/h", 150),
        (quarter_hours("lane,flow_veh_h,speed_m_s,occupancy", 1, 200, 25, 0.09), "too few", "veh", 200),
        (quarter_hours("Menge", 3600), "or a rate", "veh/h", 900),
    ],
)
def test_counts_that_their_own_file_contradicts_are_asked_about(file, cause, unit, count):
    named = {"count_column": "Menge"} if b"Menge" in file.content else {}
    assert cause in refusal(probe_file(), file, **named) and "--count-unit" in refusal(probe_file(), file, **named)
    assert counted(file, count_unit=unit, **named) == {count}


def test_fewer_vehicles_than_probes_are_asked_about():
    probes = probe_file([row for n in range(60) for row in drive(n, 4 * n)])
    assert "10 vehicles while 60 probes" in refusal(probes, wide("count", 1))
    assert read(probes, wide("count", 1), count_unit="veh/s").detector.counts.sum() == 300
    assert findings(read(probes, wide("count", 1), count_unit="veh"), "units", warning=True)


def test_speeds_that_the_probes_contradict_are_flagged():
    probes = probe_file([row for n in range(9) for row in drive(n, 20 * n, speed=25)])
    assert "56 km/h where the probes pass it at 90" in findings(
        read(probes, wide("count,speed_kmh", 9, 56)), "units", True
    )
    assert not findings(read(probes, wide("count,speed_mph", 9, 56)), "units")


@pytest.mark.parametrize(("intervals", "warns"), [(400, False), (40, True)])
def test_a_rare_fault_that_is_mended_is_a_note(intervals, warns):
    rows = [(30 * i, 0, 10) for i in range(intervals) if i not in (5, 6)]
    study = read(probe_file(drive("a", 0) + drive("b", 30 * intervals - 60)), table("time_s,position_m,count", rows))
    assert "20 vehicles were filled in" in findings(study, "gap", warning=warns)


@pytest.mark.parametrize("title", ["Flow (veh/h/lane)", "vphpl"])
def test_a_flow_for_each_lane_needs_the_lanes(title):
    assert "--lane-count" in refusal(probe_file(), wide(title, 600))
    assert counted(wide(title, 600), lane_count=2) == counted(wide(f"{title},lanes", 600, 2)) == {10}


def test_a_running_total_gives_its_rises():
    study = read(
        probe_file(), table("time_s,position_m,cumulative_count", [(30 * i, 0, 500 + 9 * i) for i in range(5)])
    )
    assert (study.period, study.detector.counts.tolist()) == ((0, 120), [9] * 4)
