import numpy as np

from probewave.data import read_study, simulated_corridor, write_table
from probewave.data.writing.station_tables import record_table


def test_the_corridors_records_are_read_again_as_the_same_stations(tmp_path):
    study, path = simulated_corridor(), tmp_path / "stations.csv"
    write_table(record_table(study), path)
    again = read_study(counts=path)
    assert again.section == study.section
    assert not [finding for finding in again.report.findings if finding.warning]
    written, read = (sorted(each.stations, key=lambda station: station.id) for each in (study, again))
    for one, other in zip(read, written, strict=True):
        assert (one.id, one.kind, one.position, one.lanes) == (other.id, other.kind, other.position, other.lanes)
        np.testing.assert_array_equal(one.t, other.t)
        np.testing.assert_array_equal(one.counts, other.counts)
        np.testing.assert_allclose(one.occupancy, other.occupancy)
        # The reader gives a queue that stands on a loop a speed of 0, where SUMO gives none.
        standing = (other.counts == 0) & (other.occupancy >= 0.5)
        np.testing.assert_allclose(one.speeds, np.where(standing, 0, other.speeds))
