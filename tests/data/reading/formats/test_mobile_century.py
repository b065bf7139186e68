"""Every value here is invented. Only the layout is the release's."""

import numpy as np
import pytest

from support.files import account, assert_same, findings, read, zipped
from support.files_published import MILE, century_files, pacific


@pytest.fixture(scope="module")
def study():
    return read(zipped(century_files()))


def test_the_zip_opens_with_the_papers_study(study):
    assert study.section == pytest.approx((23.36 * MILE, 26.82 * MILE))
    assert study.period == (pacific(11, 30), pacific(12, 30))
    assert (study.detector.name, [station.id for station in study.stations]) == ("station 400536", ["400536", "400488"])
    assert [probe.id for probe in study.probes] == ["veh_3", "veh_4", "veh_5"]
    assert np.diff(study.probes[0].crossing_time(study.section)) == pytest.approx(3.46 * 60)
    assert study.preset["train_count"] == 44 and study.preset["diagram"]["v_max"] == 31.5
    assert study.frame.timezone == "America/Los_Angeles" and "UC Berkeley" in study.credit


def test_null_lanes_missing_intervals_and_the_dead_lane(study):
    assert study.detector.counts == pytest.approx([29] * 120)
    assert findings(study, "lane gap") and findings(study, "gap") and findings(study, "dead lane", warning=True)
    assert account(study, "century/SB_veh_files/veh_1.csv").dropped == {"other direction": 121}
    assert len(study.report.accounts) == len(century_files())


def test_the_folder_reads_like_the_zip(study, tmp_path):
    for file in century_files():
        (path := tmp_path / file.name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(file.content)
    assert_same(read(tmp_path), study)


def test_the_preset_gives_way_to_options():
    study = read(zipped(century_files()), period=("11:00", "11:30"), station=400488, section=(24.1, 25))
    assert (len(study.probes), study.detector.name, study.period[0]) == (2, "station 400488", pacific(11))


def test_southbound_postmiles_are_negative_and_rise():
    study = read(zipped(century_files()), site="SB")
    assert (study.frame.direction, study.preset, len(study.probes)) == (1, {}, 6)
    assert study.section == pytest.approx((-27.5 * MILE, -22 * MILE))


def test_loops_have_occupancy_and_open_without_trips(study):
    assert study.stations[0].occupancy[0] == pytest.approx(0.1) and np.isnan(study.stations[0].speeds).all()
    alone = read(zipped([file for file in century_files() if "pems" in file.name]))
    assert (alone.probes, alone.section) == ((), pytest.approx((23.367 * MILE, 24.007 * MILE)))
