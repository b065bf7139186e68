import pytest

from support.files import count_file, drive, findings, probe_file, read, table


def fleet(count, **how):
    return [row for number in range(count) for row in drive(f"{how} {number}".replace(",", ""), 10 * number, **how)]


@pytest.mark.parametrize(("detector", "entry"), [(133, 133), (700, 10), (-20, 10)])
def test_the_default_starts_at_a_detector_near_the_upstream_end(detector, entry):
    counts = table("time_s,position_m,count", [(30 * i, detector, 10) for i in range(10)])
    assert read(probe_file(fleet(5, origin=3.0)), counts).section == (entry, 1000)


def test_a_few_short_or_long_tracks_do_not_set_the_default():
    study = read(probe_file(fleet(20) + fleet(2, length=200.0) + fleet(1, length=9000.0)), count_file())
    assert study.section == (0, 1000)
    assert max(probe.x[-1] for probe in study.probes) == 9000


def test_a_section_that_few_cross_is_flagged():
    study = read(probe_file(fleet(5) + fleet(1, length=2000.0)), count_file(), section=(0, 1500))
    assert "1 of 6" in findings(study, "section", warning=True)
