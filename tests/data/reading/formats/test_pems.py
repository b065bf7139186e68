from datetime import datetime

import pytest

from probewave.data.reading import Upload
from support.files import account, findings, read, refusal, table
from support.files_published import MILE, PACIFIC, pacific, pems_5min, pems_30s, pems_metadata, postmile_probes
from support.files_stations import record, station
from support.shared import shared_file


def test_a_district_is_narrowed_to_the_probes_road():
    study = read(pems_metadata(), pems_30s(), postmile_probes())
    assert (study.detector.name, study.detector.position) == ("station 400001", pytest.approx(10.1 * MILE))
    assert (study.period, set(study.detector.counts)) == ((pacific(8), pacific(8, 10)), {11})
    assert [(s.id, s.kind, set(s.counts)) for s in study.stations] == [
        ("400003", "on-ramp", {13}),
        ("400001", "mainline", {11}),
        ("400002", "mainline", {12}),
        ("400005", "mainline", {15}),
    ]
    assert account(study, "raw.txt").dropped == {"another station": 20}
    assert study.frame.timezone == "America/Los_Angeles" and "PeMS" in study.credit


def test_two_freeways_at_the_same_postmiles_are_asked_about():
    metadata = Upload("meta.txt", pems_metadata().content.replace(b"400002\t880", b"400002\t101"))
    assert "101 N, 880 N" in refusal(postmile_probes(), pems_30s(), metadata)
    assert read(postmile_probes(), pems_30s(), metadata, site="101 n").detector.name == "station 400002"


def test_probes_on_the_map_find_the_stations_of_their_own_direction():
    places = [
        (400001, "N", 10.1, 37.601),
        (400002, "N", 10.6, 37.608),
        (400004, "S", 10.6, 37.608),
        (400005, "S", 10.1, 37.601),
    ]
    metadata = table(
        "ID,Fwy,Dir,Abs_PM,Latitude,Longitude,Type", [(i, 880, d, pm, lat, -122.0002, "ML") for i, d, pm, lat in places]
    )
    southward = [("a", pacific(8, 1) + 5 * i, 37.609 - i / 1000, -122) for i in range(10)]
    study = read(table("id,time,lat,lon", southward), metadata, pems_30s())
    assert (study.detector.name, [s.id for s in study.stations]) == ("station 400004", ["400004", "400005"])
    assert study.detector.position == pytest.approx(111, abs=0.5)


def test_without_metadata_station_and_position_are_asked_for():
    files = postmile_probes(), pems_30s()
    assert "--station" in refusal(*files)
    assert "--detector-position" in refusal(*files, station=400002)
    assert set(read(*files, station=400002, detector_position=10, lanes=[1]).detector.counts) == {2}


def test_imputed_rows_are_flagged_and_an_imputed_station_is_passed_over():
    study = read(postmile_probes(), pems_metadata(), pems_5min(lambda station, i: 0 if i == 1 else 100))
    assert study.detector.counts.tolist() == [220] * 3
    assert "08:05:00 to 2008-02-08 08:10:00" in findings(study, "imputed", warning=True)
    study = read(postmile_probes(), pems_metadata(), pems_5min(lambda station, i: 0 if station == 400001 else 100))
    assert (study.detector.name, study.checks) == ("station 400002", ())


def test_the_sample_in_the_five_minute_layout():
    midnight = datetime(2026, 10, 12, tzinfo=PACIFIC).timestamp()
    probes = table("vehicle,time,position_m", [("a", "2026-10-12 00:01:00", 0), ("a", "2026-10-12 00:02:00", 1500)])
    study = read(probes, shared_file("samples/pems_station_5min.txt"), station=400000, detector_position=0)
    assert (study.period, study.detector.counts.tolist()) == ((midnight, midnight + 300), [35])


def test_stations_alone_take_their_direction_from_the_metadata():
    metadata = Upload("meta.txt", pems_metadata().content.replace(b"400005\t880\tN", b"400005\t880\tS"))
    assert "880 N, 880 S" in refusal(pems_30s(), metadata)
    north, south = read(pems_30s(), metadata, site="880 N"), read(pems_30s(), metadata, direction="decreasing")
    assert north.section == pytest.approx((10.1 * MILE, 11.5 * MILE))
    assert south.section == pytest.approx((-40 * MILE, -11.9 * MILE))
    assert record(north, "400002") == pytest.approx((12, 60 * 0.44704, 0.06, 0))
    assert read(pems_30s(stations=[400001, 400002]), metadata).section == north.section
    assert "metadata" in refusal(pems_30s())


def test_percent_observed_is_the_imputed_share():
    five = pems_5min(lambda station, i: (100, 50, 0)[i])
    assert station(read(five, pems_metadata()), "400002").imputed.tolist() == [0, 0.5, 1]
    study = read(five, pems_metadata(), lanes=[2])
    assert station(study, "400002").imputed.tolist() == [0, 0, 1]
    assert (record(study, "400002"), record(study, "400003")[0]) == (pytest.approx((120, 60 * 0.44704, 0.06, 0)), 220)


@pytest.mark.parametrize(
    ("kind", "name", "expected"),
    [
        ("FR", "A St", ["off-ramp"]),
        ("FF", "NB 880 to EB 92", ["off-ramp"]),
        ("FF", "W92 TO N880", ["on-ramp"]),
        ("FF", "92 connector", []),
        ("HV", "A St", []),
        ("CD", "A St", []),
    ],
)
def test_kinds_of_station(kind, name, expected):
    text = pems_metadata().content.replace(b"OR\t1\tA St, east", f"{kind}\t1\t{name}".encode())
    study = read(pems_30s(), Upload("meta.txt", text), site="880 N")
    assert [s.kind for s in study.stations if s.id == "400003"] == expected
    assert account(study, "raw.txt").dropped.get("neither mainline nor ramp") == (None if expected else 20)


def test_a_file_for_each_day():
    later = Upload("later.txt", pems_5min().content.replace(b"02/08/", b"02/11/"))
    assert "2008-02-08, 2008-02-11" in refusal(pems_5min(), later, pems_metadata())
    study = read(pems_5min(), later, pems_metadata(), day="2008-02-11", period=("08:05", "08:15"))
    assert study.period == (pacific(8, 5) + 3 * 86400, pacific(8, 15) + 3 * 86400)
