import pytest

from support.files import account, findings, probe_file, probe_rows, read, refusal, table


def both_ways(title="direction", names=("NB", "SB"), ids="ABCD", place="position_m", scale=1):
    """Each way has two stations. The first way counts 10 an interval, and the second 4."""
    places = (0, 600, 100, 700) if len(set(ids)) == 4 else (0, 600, 0, 600)
    rows = [
        (30 * i, ids[k], x / scale, names[k // 2], (10, 4)[k // 2], 20) for i in range(10) for k, x in enumerate(places)
    ]
    return table(f"time_s,station,{place},{title},count,speed_m_s", rows, "counts.csv")


def first_counts(study):
    return [each.counts[0] for each in study.stations]


@pytest.mark.parametrize("ids", ["ABCD", "ABAB"])
@pytest.mark.parametrize(
    ("title", "names"),
    [
        ("direction", ("NB", "SB")),
        ("Dir", ("E", "W")),
        ("Fahrtrichtung", ("Köln", "Bonn")),
        ("sens", ("1", "2")),
        ("Direction of travel", ("+", "-")),
        ("remark", ("Northbound", "Southbound")),
        ("way", ("N", "S")),
        ("heading", ("10", "190")),
        ("highway", ("A1", "A7")),
    ],
)
def test_two_carriageways_are_asked_about_and_never_mixed(title, names, ids):
    file = both_ways(title, names, ids)
    message = refusal(probe_file(), file)
    assert "--site" in message and all(name in message for name in names)
    assert first_counts(read(probe_file(), file, site=names[0])) == [10, 10]
    study = read(file, site=names[1], direction="decreasing")
    assert first_counts(study) == [4, 4] and account(study, "counts.csv").dropped == {"station on another road": 20}


def test_any_spelling_of_a_direction_answers():
    assert first_counts(read(probe_file(), both_ways(), site="southbound")) == [4, 4]
    assert "NB, SB" in refusal(probe_file(), both_ways(), site="EB")


def test_one_direction_raises_no_question():
    study = read(probe_file(), both_ways(names=("NB", "northbound")))
    assert len(study.stations) == 4 and not findings(study, "carriageway")


def test_a_named_station_or_postmiles_settle_the_direction():
    assert first_counts(read(probe_file(), both_ways(), station="C")) == [4, 4]
    falling = probe_file([(v, t, 0.6 - x / 1609.344) for v, t, x in probe_rows()], "vehicle_id,time_s,milepost")
    assert first_counts(read(falling, both_ways(place="milepost", scale=1609.344))) == [4, 4]


def test_names_of_lanes_may_hold_the_direction():
    rows = [(30 * i, 0, lane, n) for i in range(9) for lane, n in (("NB1", 7), ("NB2", 3), ("SB1", 4))]
    by_row = table("time_s,position_m,lane,count", rows)
    by_column = table("time_s,position_m,NB Lane 1,NB Lane 2,SB Lane 1", [(30 * i, 0, 7, 3, 4) for i in range(9)])
    for file in (by_row, by_column):
        assert (
            "directions" in refusal(probe_file(), file) and read(probe_file(), file, site="NB").detector.counts[0] == 10
        )


def test_names_of_stations_may_hold_the_direction():
    file = both_ways("note", ("x", "x"), ["1 NB", "2 NB", "1_SB", "2_SB"])
    assert "NB, SB" in refusal(probe_file(), file)
    assert len(read(probe_file(), file, direction_column="").stations) == 4


def test_a_station_table_with_two_directions_is_asked_about_beside_probes():
    counts = table("time_s,station,count", [(30 * i, s, n) for i in range(10) for s, n in (("A", 10), ("B", 4))])
    places = table("station,position_m,dir", [("A", 10, "N"), ("B", 0, "S")], "places.csv")
    assert "--site" in refusal(probe_file(), counts, places)
    assert read(probe_file(), counts, places, site="N").detector.counts[0] == 10


def test_the_probes_and_the_counts_may_each_need_a_site():
    probes = probe_file([(*row, "P" if row[0] == "b" else "Q") for row in probe_rows()], "vehicle,t,position_m,site")
    assert "after a comma" in refusal(probes, both_ways(), site="P")
    study = read(probes, both_ways(), site="P,SB")
    assert (len(study.probes), first_counts(study)) == (1, [4, 4])
