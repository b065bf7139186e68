import numpy as np
import pytest

from support.files import account, findings, probe_file, read, refusal, table
from support.files_stations import record, station, station_file


@pytest.mark.parametrize(
    "titles",
    [
        "lane{0}_volume,lane{0}_speed_mps,lane{0}_occ",
        "Lane {0} Flow (veh),Lane {0} Speed (m/s),Lane {0} Occupancy",
        "count_lane_{0},speed_m_s_lane_{0},occupancy_lane_{0}",
        "flow{0},speed{0}_mps,occupancy{0}",
    ],
)
def test_each_lane_may_have_its_own_columns(titles):
    rows = [(30 * i, x, 12, 30, 0.08, 6, 10, 0.12) for i in range(20) for x in (0, 500)]
    file = table(f"time_s,position_m,{titles.format(1)},{titles.format(2)}", rows)
    assert record(read(file), "500") == pytest.approx((18, 18, 0.1, 0))
    assert record(read(file, lanes=[2]), "500") == pytest.approx((6, 10, 0.12, 0))


def test_a_speed_of_all_lanes_does_not_pass_for_that_of_one():
    file = table(
        "time_s,position_m,Lane 1,Lane 2,speed_m_s", [(30 * i, x, 12, 6, 20) for i in range(9) for x in (0, 9)]
    )
    assert record(read(file), "0")[:2] == pytest.approx((18, 20))
    study = read(file, lanes=[1])
    assert np.isnan(station(study, "0").speeds).all() and findings(study, "columns", warning=True)


def test_columns_with_other_titles_can_be_named():
    file = station_file(header="time_s,station,position_m,lane,count,tempo,anteil")
    study = read(file, speed_column="tempo", speed_unit="m/s", occupancy_column="anteil")
    assert record(study, "A") == pytest.approx((18, 18, 0.1, 0))


def with_kinds(kinds, title="kind"):
    places = zip("ABCDE", (0, 200, 300, 400, 500), kinds, strict=True)
    rows = [
        (30 * i, s, x, kind, lane, 5) for s, x, kind in places for i in range(9) for lane in (1, 2)[: 1 + (s in "AE")]
    ]
    return table(f"time_s,station,position_m,{title},lane,count", rows)


@pytest.mark.parametrize(
    "kinds",
    [
        ("ML", "OR", "FR", "HV", "ML"),
        ("mainline", "on-ramp", "Off Ramp", "collector", ""),
        ("Main", "on", "off", "?", "ml"),
    ],
)
def test_ramps_are_kept_whole_and_other_kinds_left_out(kinds):
    study = read(with_kinds(kinds), lanes=[2])
    assert [(s.id, s.kind, s.counts[0]) for s in study.stations] == [
        ("A", "mainline", 5),
        ("B", "on-ramp", 5),
        ("C", "off-ramp", 5),
        ("E", "mainline", 5),
    ]
    assert account(study, "table.csv").dropped == {"lane not chosen": 18, "neither mainline nor ramp": 9}
    assert "station D" in findings(study, "station")


def test_an_unknown_spelling_of_mainline_is_named():
    file = with_kinds(["Haupt", "on", "off", "HV", "Haupt"])
    assert "--kind-column" in refusal(file)
    study = read(probe_file(), file)
    assert study.detector.name == "station A" and "Haupt" in findings(study, "columns", warning=True)


def test_a_ramp_that_is_named_as_the_reference_is_taken_as_mainline():
    study = read(probe_file(), with_kinds(["ML", "OR", "FR", "HV", "ML"]), station="B")
    assert (study.detector.position, station(study, "B").kind) == (200, "mainline")
    assert "station B is not marked" in findings(study, "station", warning=True)


def test_a_type_column_about_something_else_is_passed_over():
    study = read(probe_file(), with_kinds(["loop", "radar", "loop", "loop", "loop"], "type"))
    assert [s.kind for s in study.stations] == ["mainline"] * 5


def test_a_ramp_may_share_its_stations_name_and_place():
    rows = [(30 * i, x, kind, n) for i in range(9) for x, kind, n in ((0, "ML", 9), (0, "OR", 2), (500, "ML", 11))]
    study = read(table("time_s,position_m,type,count", rows))
    assert [(s.id, s.counts[0]) for s in study.stations] == [("0", 9), ("0 on-ramp", 2), ("500", 11)]


def test_a_station_table_gives_places_kinds_and_the_direction():
    places = [("A", 3.0, "W", "main"), ("B", 2.5, "W", "exit"), ("C", 2.0, "W", "main"), ("D", 2.2, "E", "main")]
    counts = table("time_s,station,count", [(30 * i, s, 5) for i in range(9) for s in "ABCD"])
    files = counts, table("station,milepost,dir,kind", places, "places.csv")
    study = read(*files, site="W")
    assert (study.frame.direction, [s.kind for s in study.stations]) == (-1, ["mainline", "off-ramp", "mainline"])
    assert account(study, "table.csv").dropped == {"station on another road": 9}
    assert len(read(*files, direction="decreasing").stations) == 3


def test_stations_on_the_map_are_placed_on_a_route():
    route = table("", [('{"type": "LineString", "coordinates": [[0, 45.0], [0, 45.02]]}',)], "road.geojson")
    rows = [(30 * i, s, lat, 0.0001, 5) for i in range(9) for s, lat in (("A", 45.001), ("B", 45.01))]
    study = read(table("time_s,station,lat,lon,count", rows), route=route)
    assert study.section == pytest.approx((111.1, 1111.3), abs=0.5)
