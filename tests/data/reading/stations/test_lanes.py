import numpy as np
import pytest

from support.files import account, drive, findings, probe_file, read, refusal, table
from support.files_stations import only, record, station, station_file
from support.shared import shared_file


def test_lanes_are_chosen_at_every_station_and_for_every_quantity():
    study = read(station_file(), lanes=[2])
    assert {(*record(study, s.id), s.lanes) for s in study.stations} == {(6, 10, 0.12, 0, 1)}
    assert account(study, "stations.csv").dropped == {"lane not chosen": 120}


@pytest.mark.parametrize(("lanes", "absent"), [([2], None), ([1, 2], None), ([2], ("", "", ""))])
def test_a_station_that_lacks_a_chosen_lane_is_left_out(lanes, absent):
    file = station_file(only("A", range(40), [2], absent))
    study = read(file, lanes=lanes)
    assert ([s.id for s in study.stations], study.section) == (["B", "C"], (500, 1000))
    assert "station A has no lane 2" in findings(study, "station", warning=True)
    assert "--lanes" in refusal(file, lanes=lanes, station="A")


def test_a_lane_that_is_the_mean_of_the_others_is_imputed():
    lanes = {1: (12, 30, 0.08), 2: (9, 20, 0.1), 3: (7, 14, 0.18)}
    filled = {3: (9.5, 22, 0.13), 4: (9.5, 25, 0.1), 6: (9, 22, 0.13), 8: (9, 20, 0.1)}

    def change(name, i, lane, usual):
        if name != "B" or i not in filled:
            return usual
        return filled[i] if lane == 2 else (6, *usual[1:]) if lane == 3 and i > 5 else usual

    study = read(station_file(change, lanes=lanes), lanes=[2])
    # In interval 8 only the count is the mean of the others, as chance often has it.
    assert np.flatnonzero(station(study, "B").imputed).tolist() == [3, 4, 6]
    assert findings(study, "imputed", warning=False)


@pytest.mark.parametrize("counts", [(12, 10, 8), (12.5, 10.5, 8.5)])
def test_evenly_graded_lanes_are_not_imputed(counts):
    lanes = {lane: (count, 32 - 2 * lane, 0.1) for lane, count in enumerate(counts, 1)}
    assert not any(s.imputed.any() for s in read(station_file(lanes=lanes)).stations)


def test_the_imputed_rows_of_a_real_corridor():
    study = read(shared_file("i24/stations_2024-07-09.csv.gz"))
    assert 0.04 < np.mean([s.imputed > 0 for s in study.stations]) < 0.08
    assert len(study.stations) == 49 and len(study.report.findings) < 12


def probes_by_lane(names=(1, 2)):
    rows = [(*row, names[0]) for row in drive("a", 10)] + [(*row, names[1]) for row in drive("b", 20)]
    rows += [(*row, names[not 400 <= row[2] <= 600]) for row in drive("c", 30)]
    return table("vehicle_id,time_s,position_m,lane", rows, "probes.csv")


def test_probes_are_kept_while_they_are_in_the_chosen_lanes():
    study = read(probes_by_lane(), station_file(), lanes=[2])
    assert [(p.id, p.x[0], p.x[-1]) for p in study.probes] == [("b", 0, 1000), ("c#1", 0, 300), ("c#2", 700, 1000)]
    assert account(study, "probes.csv").dropped == {"lane not chosen": 14}


@pytest.mark.parametrize(
    ("probes", "options"),
    [(probes_by_lane(("left", "right")), {}), (probes_by_lane(), {"probe_lane_column": ""}), (probe_file(), {})],
)
def test_probes_whose_lanes_cannot_be_chosen_are_all_kept(probes, options):
    study = read(probes, station_file(), lanes=[2], **options)
    assert len(study.probes) == 3 and "kept" in findings(study, "lanes")
