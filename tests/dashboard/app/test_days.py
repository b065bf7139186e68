from dataclasses import replace

from probewave.dashboard.app.days import other_days
from probewave.data import SavedStudy, Settings, simulated_corridor, simulated_hour
from support.twins import lwr_study


def test_only_other_days_of_the_same_road_count():
    first, second = lwr_study("merge", 0), lwr_study("merge", 1)
    studies = first, simulated_hour(), simulated_corridor(), second, replace(second, name="Opened again")
    saved = [SavedStudy(study, Settings()) for study in studies]
    assert [day.study for day in other_days(saved[0], saved)] == [second]
    assert other_days(saved[1], saved) == []
