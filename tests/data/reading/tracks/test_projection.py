import json

import numpy as np
import pyproj
import pytest

from probewave.data.reading import Upload
from support.files import account, findings, read, refusal, table, track
from support.shared import shared_file

EARTH = pyproj.Geod(ellps="WGS84")
START = (11.0, 48.0)
CORNER = EARTH.fwd(*START, 0, 1000)[:2]
END = EARTH.fwd(*CORNER, 60, 1000)[:2]
ROUTE = Upload(
    "road",
    json.dumps({"type": "Feature", "geometry": {"type": "LineString", "coordinates": [START, CORNER, END]}}).encode(),
)
HEADER = "device,timestamp,lon,lat"
NOON = 1_700_000_000


def place(x, aside=0.0):
    """A point x metres along a road that runs north for 1 km and then bends, found on the ellipsoid."""
    origin, heading, along = (START, 0, x) if x <= 1000 else (CORNER, 60, x - 1000)
    return EARTH.fwd(*EARTH.fwd(*origin, heading, along)[:2], heading + 90, aside)[:2]


def trip(name, start, positions=range(0, 2001, 100), aside=0.0):
    return [(name, NOON + start + 5 * i, *place(x, aside)) for i, x in enumerate(positions)]


def gpx(name, rows, timed=True):
    times = [f"<time>{np.datetime64(t, 's')}Z</time>" * timed for _, t, _, _ in rows]
    points = "".join(
        f'<trkpt lat="{row[3]}" lon="{row[2]}">{time}</trkpt>' for row, time in zip(rows, times, strict=True)
    )
    return Upload(
        name, f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{points}</trkseg></trk></gpx>'.encode()
    )


def test_positions_are_distances_along_the_route():
    study = read(table(HEADER, trip("a", 0, range(50, 2000, 100), aside=8)), ROUTE, assumed_flow=900)
    assert track(study, "a").x == pytest.approx(range(50, 2000, 100), abs=0.05)


def test_other_direction_off_route_and_missing_fixes_are_set_aside():
    rows = trip("a", 0) + trip("back", 0, range(2000, -1, -100), -20) + trip("side road", 0, range(0, 900, 100), -300)
    study = read(table(HEADER, [*rows, ("a", NOON + 7, 0, 0)]), route=ROUTE, assumed_flow=900)
    assert [probe.id for probe in study.probes] == ["a"]
    assert account(study, "table.csv").dropped == {"no GPS fix": 1, "off the route": 9, "other direction": 21}


def test_a_stop_off_the_road_is_not_a_jam():
    rows = trip("a", 0, range(0, 501, 100)) + trip("a", 40, [550] * 60, 120) + trip("a", 350, range(600, 2001, 100))
    study = read(table(HEADER, rows), ROUTE, assumed_flow=900)
    assert [(probe.id, round(probe.x[0]), round(probe.x[-1])) for probe in study.probes] == [
        ("a#1", 0, 500),
        ("a#2", 600, 2000),
    ]


def test_without_a_route_a_trip_serves_even_from_a_vehicle_that_loops_and_stops():
    out = [*range(0, 500, 100), 500, 503, 498, 502, 499, *range(600, 2001, 100)]
    rows = trip("a", 0, out) + trip("a", 130, range(1900, 0, -200), -20) + trip("a", 200, out) + trip("b", 50)
    rows[3] = (*rows[3][:2], *place(300, 3000))
    study = read(table(HEADER, rows), assumed_flow=900)
    assert [probe.id for probe in study.probes] == ["a#1", "b", "a#2"]
    assert np.diff(track(study, "b").x) == pytest.approx(100, abs=3)
    assert "--route" in findings(study, "route", warning=True)


def test_gpx_files_in_a_heap_with_an_untimed_route_and_a_detector_on_the_map():
    counts = table("timestamp,lon,lat,count", [(NOON + 30 * i, *place(200, 5), 10) for i in range(6)])
    study = read(
        gpx("one.gpx", trip("", 0)), counts, gpx("road.gpx", trip("", 0), timed=False), gpx("two.gpx", trip("", 60))
    )
    assert [(probe.id, probe.t[0]) for probe in study.probes] == [("one", NOON), ("two", NOON + 60)]
    assert study.detector.position == pytest.approx(200, abs=0.05)


def test_a_route_elsewhere_or_not_in_degrees_is_refused():
    probes = table(HEADER, trip("a", 0))
    for points, cure in (([[2, 40], [2, 41]], "--route"), ([[5e5, 4e6], [6e5, 4e6]], "WGS 84")):
        route = Upload("road", json.dumps({"type": "LineString", "coordinates": points}).encode())
        assert cure in refusal(probes, route, assumed_flow=900)


def test_a_gpx_file_from_a_real_device():
    (probe,) = read(shared_file("samples/gpx/track_with_speed.gpx"), assumed_flow=100).probes
    assert np.diff(probe.t).tolist() == [6, 7]
    assert probe.x[-1] - probe.x[0] == pytest.approx(EARTH.inv(5.541371, 52.330848, 5.541333, 52.331014)[2], abs=0.1)
