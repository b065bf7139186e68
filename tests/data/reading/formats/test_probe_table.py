import numpy as np
import pytest

from probewave.data.reading import Upload
from support.files import account, count_file, drive, findings, probe_file, read, refusal, table

ROWS = [row for n in range(6) for row in drive(f"v{n}", 7 * n, speed=25, length=1500, step=2)]


def file_of(header, row):
    return table(header, [row(*each) for each in ROWS], "probes.csv")


def assert_road(*files, length=1500, tracks=6, **options):
    study = read(*files, assumed_flow=900, **options)
    assert len(study.probes) == tracks
    for probe in study.probes:
        assert np.diff(probe.x) / np.diff(probe.t) == pytest.approx(25, rel=0.01)
        assert np.ptp(probe.x) == pytest.approx(length, rel=0.01)
    return study


@pytest.mark.parametrize("titles", ["x,y", "xCenter,yCenter", "pos_x_m,pos_y_m", "Easting,Northing", "xloc_kf,yloc_kf"])
@pytest.mark.parametrize(
    "place",
    [
        lambda s: (5e5 - 0.6 * s, 4e6 + 0.8 * s),
        lambda s: (3.5, s),
        lambda s: (600 * np.sin(s / 600), 600 * np.cos(s / 600)),
    ],
)
def test_map_coordinates_are_projected(titles, place):
    assert_road(file_of(f"id,time_s,{titles}", lambda v, t, s: (v, t, *place(s))))


def test_x_along_the_road_stays_the_position():
    assert assert_road(file_of("id,t,x,y", lambda v, t, s: (v, t, 200 + s, 3.5 * (s > 700)))).section == (200, 1700)
    slanted = file_of("id,t,x,y", lambda v, t, s: (v, t, s, s))
    assert_road(slanted, y_column="")


def test_x_and_y_in_degrees_are_longitude_and_latitude():
    assert_road(file_of("id,t,x,y", lambda v, t, s: (v, t, 7.5, 45 + s / 111_132)))


def test_stations_on_the_same_map_are_placed():
    probes = file_of("id,t,x_m,y_m", lambda v, t, s: (v, t, 100 + 0.6 * s, 0.8 * s))
    counts = table("time_s,x_m,y_m,count", [(30 * i, 160, 80, 9) for i in range(5)])
    assert read(probes, counts).detector.position == pytest.approx(100)


def test_letters_beside_degrees_give_their_signs():
    probes = file_of("id,t,lat,N/S,lon,E/W", lambda v, t, s: (v, t, 45 + s / 111_132, "S", 70, "W"))
    route = Upload("road.geojson", b'{"type": "LineString", "coordinates": [[-70, -45], [-70, -45.02]]}')
    assert_road(probes, route=route)


def on_links(v, t, s):
    link = int(s >= 430) + int(s >= 1010)
    return v, t, "cab"[link], s - (0, 430, 1010)[link]


@pytest.mark.parametrize("title", ["link", "Edge ID", "LANE\\LINK\\NO", "segment"])
def test_links_are_joined(title):
    assert_road(file_of(f"vehicle,t,{title},pos", on_links))


def test_links_are_joined_across_files_and_from_the_names_of_lanes():
    rows = [(t, f"{link}_{int(t) % 2}", x) for _, t, link, x in (on_links(*row) for row in ROWS)]
    assert_road(*(table("t,lane,pos", rows[31 * n : 31 * n + 31], f"{n}.csv") for n in range(6)))


def test_links_under_an_unknown_title_are_asked_about():
    file = file_of("vehicle,t,tramo,pos", on_links)
    assert "'tramo'" in refusal(file, assumed_flow=900) and "--link-column" in refusal(file, assumed_flow=900)
    assert_road(file, link_column="tramo")
    assert len(read(file, assumed_flow=900, trip_column="tramo").probes) == 18


def test_links_that_no_vehicle_connects_need_their_order():
    file = file_of("vehicle,t,link,pos", lambda v, t, s: (v, t, "ab"[v > "v2"], s))
    assert "--link-order" in refusal(file, assumed_flow=900)
    assert {probe.id: probe.x[0] for probe in assert_road(file, link_order=["b", "a"]).probes}["v0"] == 1500
    assert_road(file, link_order=["b"], tracks=3)
    assert_road(file, link_column="")


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("link", lambda v, s: [int(s // 500)]),
        ("lane,class", lambda v, s: [1 + (s > 700), "car" if v < "v3" else "truck"]),
        ("direction,date", lambda v, s: ["NB", "2024-03-19"]),
        ("direction", lambda v, s: [round(80 + s / 100)]),
        ("speed", lambda v, s: [90]),
        ("speed_mph", lambda v, s: [0]),
        ("speed_m_s", lambda v, s: [-1]),
        ("weight", lambda v, s: [1500]),
    ],
)
def test_columns_that_change_nothing_raise_no_question(titles, values):
    file = file_of(f"vehicle,time_s,position_m,{titles}", lambda v, t, s: (v, t, s, *values(v, s)))
    study = read(file, probe_share=1)
    assert (study.section, study.detector.counts.sum()) == ((0, 1500), 6)
    assert not any(finding.warning for finding in study.report.findings)


def test_two_directions_on_rising_positions_are_asked_about():
    file = file_of("vehicle,t,position_m,dir", lambda v, t, s: (v, t, s, "EB" if v < "v2" else "WB"))
    assert "EB, WB" in refusal(file, assumed_flow=900)
    assert_road(file, site="WB", tracks=4)
    counts = table(
        "time_s,position_m,dir,count", [(30 * i, 0, d, n) for i in range(5) for d, n in (("E", 9), ("W", 4))]
    )
    assert read(file, counts, site="WB").detector.counts[0] == 4
    assert read(file_of("vehicle,t,position_m,dir", lambda *row: (*row, "eastbound")), counts).detector.counts[0] == 9


def test_frames_need_a_rate_unless_a_speed_gives_it():
    assert_road(file_of("id,Frame,x,speed_kmh", lambda v, t, s: (v, 30 * t, s, 90)))
    assert_road(file_of("id,frame,x,y,xVelocity,yVelocity", lambda v, t, s: (v, 25 * t, 0.6 * s, 0.8 * s, 15, 20)))
    bare = file_of("id,frame_id,x", lambda v, t, s: (v, 10 * t, s))
    assert "--frame-rate" in refusal(bare, assumed_flow=900)
    assert_road(bare, frame_rate=10)


def test_a_speed_column_settles_the_unit_of_positions():
    study = assert_road(file_of("id,t,pos,speed_mph", lambda v, t, s: (v, t, s / 0.3048, 55.92)))
    assert study.frame.position_unit == "ft"


@pytest.mark.parametrize(
    ("header", "row", "answer"),
    [
        ("id,time,position_m,speed", lambda v, t, s: (v, 25 * t, s, 25), {"frame_rate": 25}),
        ("id,time,position_m,v", lambda v, t, s: (v, 1000 * t, s, 25), {"time_unit": "ms"}),
        ("id,time_s,position_km,speed_kmh", lambda v, t, s: (v, t, s / 1609.344, 90), {"position_unit": "mi"}),
        ("id,time_s,position_m,speed_kmh", lambda v, t, s: (v, t, s, 25), {"probe_speed_column": ""}),
    ],
)
def test_positions_that_the_speed_column_contradicts_are_asked_about(header, row, answer):
    message = refusal(file_of(header, row), assumed_flow=900)
    assert "--" + next(iter(answer)).replace("_", "-") in message and "says" in message
    assert_road(file_of(header, row), **answer)


def test_a_bare_weight_is_asked_about():
    file = file_of("id,t,position_m,weight", lambda *row: (*row, 4))
    assert "--weight-column" in refusal(file, probe_share=1)
    assert [read(file, probe_share=1, weight_column=name).detector.counts.sum() for name in ("weight", "")] == [24, 6]


@pytest.mark.parametrize(
    "titles", ["x_1,x_2,x_3", "pos1_m,pos2_m,pos3_m", "car1,car2,car3", "Vehicle 1 (m),Vehicle 2 (m),Vehicle 3 (m)"]
)
def test_vehicles_side_by_side(titles):
    assert_road(table(f"time,{titles}", [(t, s, s + 30, s + 60) for _, t, s in ROWS[:31]]), tracks=3)


def test_vehicles_one_after_another_with_no_ids():
    assert_road(file_of("time_s,position_m", lambda v, t, s: (t, s)))
    by_time = table("time_s,position_m", sorted(row[1:] for row in ROWS))
    assert "--vehicle-column" in refusal(by_time, assumed_flow=900)


@pytest.mark.parametrize("held", [2, 3, 10])
def test_a_repeated_position_before_a_jump_is_a_gap(held):
    rows = [(v, t, 25 * (t // held * held)) for v in "ab" for t in range(60 + held)]
    study = assert_road(probe_file(rows), tracks=2)
    assert account(study, "probes.csv").used == 2 * (60 // held + 1) and findings(study, "repeated fixes")


@pytest.mark.parametrize(
    "positions", [[0, 20, 40, 40, 40, 40, 60, 80], [0, 20, 30, 30, 30, 31, 34, 40], [0, 20, 40, 40, 40]]
)
def test_a_real_stop_stays_a_stop(positions):
    assert (
        read(probe_file([("a", t, x) for t, x in enumerate(positions)]), count_file()).probes[0].x.tolist() == positions
    )


def test_a_long_route_before_the_track_of_a_gpx_file():
    route = '<rtept lat="45" lon="7"/>' * 4000
    points = "".join(
        f'<trkpt lat="{45 + s / 111_132}" lon="7"><time>2024-03-19T06:0{t // 60:.0f}:{t % 60:02.0f}Z</time></trkpt>'
        for _, t, s in ROWS[:31]
    )
    assert_road(
        Upload("a.gpx", f"<gpx><rte>{route}</rte><trk><trkseg>{points}</trkseg></trk></gpx>".encode()), tracks=1
    )
