import pytest

from support.files import account, count_file, drive, findings, probe_file, read, refusal, table


def by_lane(lanes, intervals=20):
    rows = [(30 * i, 0, lane, n) for i in range(intervals) for lane, n in enumerate(lanes(i), 1)]
    return table("time_s,position_m,lane,count", rows)


def test_every_station_is_kept_and_any_can_be_the_reference():
    rows = [(30 * i, name, x, n) for i in range(10) for name, x, n in (("A", 0, 10), ("B", 600, 12), ("far", 9000, 1))]
    counts = table("time_s,station,position_m,count", rows)
    study = read(probe_file(), counts)
    assert (study.detector.name, study.checks) == ("station A", ())
    assert [(s.id, s.counts.sum()) for s in study.stations] == [("A", 100), ("B", 120), ("far", 10)]
    assert account(study, "table.csv").used == 30
    assert read(probe_file(), counts, station="b").detector.position == 600
    assert "A, B, far" in refusal(probe_file(), counts, station="C")


def test_lanes_are_added_or_chosen():
    wide = table("time_s,position_m,Lane 1,Lane 2,Lane 3", [(30 * i, 0, 1, 2, 4) for i in range(20)])
    for counts in (wide, by_lane(lambda i: (1, 2, 4))):
        assert set(read(probe_file(), counts).detector.counts) == {7}
        assert set(read(probe_file(), counts, lanes=(1, 3)).detector.counts) == {5}
        assert "--lanes" in refusal(probe_file(), counts, lanes=(9,))


def test_a_dead_lane_is_flagged_and_filled_only_on_request():
    counts = by_lane(lambda i: (10, 14, int(i == 3)))
    study = read(probe_file(), counts)
    assert study.detector.counts.sum() == 481 and "(3)" in findings(study, "dead lane", warning=True)
    assert set(read(probe_file(), counts, zero_counts="missing").detector.counts) == {36}


def test_a_lane_that_dies_takes_its_usual_share():
    study = read(probe_file(), by_lane(lambda i: (10, 5) if i < 10 else (20, 0)))
    assert study.detector.counts.tolist() == [15] * 10 + [30] * 10


def test_a_gap_ramps_between_its_sides():
    study = read(probe_file(), count_file([10, 10, None, None, None, 18, 18]))
    assert study.detector.counts == pytest.approx([10, 10, 12, 14, 16, 18, 18])


def test_two_intervals_reported_as_one_are_spread():
    study = read(probe_file(), count_file([20, 20, 20, None, 42, 20, 20, 20]))
    assert study.detector.counts.tolist() == [20, 20, 20, 21, 21, 20, 20, 20]


def test_an_impossible_total_is_filled():
    assert set(read(probe_file(), count_file([20, 20, 20, 200, 20, 20])).detector.counts) == {20}
    assert set(read(probe_file(), count_file([20, 20, 20, 60, 20, 20]), lane_count=2).detector.counts) == {20}
    assert "--count-unit" in refusal(probe_file(), count_file([4000] * 6))


def test_counts_that_disagree_are_averaged_when_few_and_asked_about_when_many():
    rows = [(30 * i, 0, 10) for i in range(8)]
    study = read(probe_file(), table("time_s,position_m,count", [*rows, (30, 0, 14)]))
    assert study.detector.counts[1] == 12 and findings(study, "doubled", warning=True)
    assert "--lane-column" in refusal(
        probe_file(), table("time_s,position_m,count", rows + [(t, 0, 7) for t, _, _ in rows])
    )


def test_uneven_stamps_leave_no_gap():
    study = read(probe_file(), table("time_s,position_m,count", [(t, 0, 10) for t in (0, 31, 60, 89, 120, 150)]))
    assert (study.detector.counts.sum(), findings(study, "gap")) == (60, "")


@pytest.mark.parametrize(
    ("header", "value", "options"),
    [
        ("flow_veh_h", 1200, {}),
        ("Flow (veh/min)", 20, {}),
        ("flow", 1200, {}),
        ("flow", 10, {}),
        ("n", 1200, {"count_unit": "veh/h"}),
    ],
)
def test_rates_become_counts(header, value, options):
    study = read(probe_file(), count_file([value] * 5, f"time_s,position_m,{header}"), **options)
    assert study.detector.counts == pytest.approx([10] * 5)


def test_a_flow_that_could_be_either_is_asked_about():
    assert "--count-unit" in refusal(
        probe_file(), table("time_s,position_m,flow", [(300 * i, 0, 400) for i in range(3)])
    )


def test_stamps_may_mark_the_end_of_their_interval():
    assert read(probe_file(), count_file(), count_stamp="end").period == (-30, 270)
    assert read(probe_file(), count_file(header="end_time,position_m,count")).period == (-30, 270)
    assert read(probe_file(), table("begin,end,position_m,count", [(0, 60, 0, 5), (60, 300, 0, 9)])).period == (0, 300)


def test_a_day_of_counts_is_cut_to_the_probes():
    study = read(probe_file(drive("a", 30_010)), count_file([10] * 2880))
    assert study.period == (30_000, 30_060)
    assert account(study, "counts.csv").dropped == {"outside the period": 2878}


def test_an_assumed_flow_says_so():
    study = read(probe_file(), assumed_flow=1800)
    assert study.detector.assumed and study.detector.flow == pytest.approx(0.5)
    assert study.period == (10, 240) and findings(study, "assumed flow", warning=True)


def test_any_table_can_be_declared_complete():
    rows = [row for number in range(40) for row in drive(number, 3 * number)]
    study = read(probe_file(rows), probe_share=0.25)
    assert (len(study.truth), len(study.probes), study.detector.counts.sum()) == (40, 10, 40)
    ids = [[probe.id for probe in read(probe_file(rows), probe_share=0.25, probe_seed=seed).probes] for seed in (0, 1)]
    assert ids[0] == [probe.id for probe in study.probes] != ids[1]
