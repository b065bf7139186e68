from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from support.files import count_file, drive, findings, frame_of, probe_file, probe_rows, read, refusal, table

SIX = datetime(2024, 3, 19, 6, tzinfo=UTC)


def morning_probes(day=SIX):
    rows = [row for n in range(12) for row in drive(n, 600 * n, step=10)]
    return table(
        "vehicle,time,position_m", [(v, f"{day + timedelta(seconds=t):%F %T}", x) for v, t, x in rows], "p.csv"
    )


def quarter_hours(header, spell, minutes=15, whole_day=False, day=SIX):
    """The counts from 06:00 are 101, 102 and so on."""
    numbers = range(-360 // minutes, 1080 // minutes) if whole_day else range(120 // minutes)
    rows = [(spell(day + timedelta(minutes=minutes * n)), 0, 101 + n) for n in numbers]
    return table(f"{header},position_m,count", rows, "counts.csv")


def written(form, later=0):
    return lambda moment: (moment + timedelta(seconds=later)).strftime(form)


def of_day(unit, first=0):
    return lambda m: f"{m:%F},{(m.hour * 3600 + m.minute * 60) / unit + first:.10g}"


def assert_morning(study, intervals=8):
    assert study.period == pytest.approx((SIX.timestamp(), SIX.timestamp() + 7200), abs=0.1)
    assert study.detector.counts == pytest.approx(101 + np.arange(intervals))


@pytest.mark.parametrize("whole_day", [False, True])
@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Count Date,Start Time", written("%d/%m/%Y,%H:%M")),
        ("wann,uhr", written("%d.%m.%Y,%H:%M")),
        ("Date,Time", written("%Y-%m-%d 00:00:00,%H:%M:%S")),
        ("Day,Date,Time", written("%A,%d %b %Y,%I:%M %p")),
        ("date,hour,minute", written("%F,%H,%M")),
        ("Minute,Stunde,Datum", written("%M,%H,%d.%m.%y")),
        ("year,month,day,hour,min,sec", written("%Y,%m,%d,%H,%M,%S")),
        ("yr,mo,dd,time", written("%y,%m,%d,%H:%M")),
        ("Yr,M,D,HH,MM", written("%Y,%m,%d,%H,%M")),
        ("date,heure", written("%F,%Hh%M")),
        ("date,period", lambda m: f"{m:%F,%H:%M}-{m + timedelta(minutes=15):%H:%M}"),
        ("date,time", lambda m: f"{m:%F,%H%M} - {m + timedelta(minutes=15):%H%M}"),
        ("start_date,end_date", lambda m: f"{m:%F %T},{m + timedelta(minutes=15):%F %T}"),
        ("Datum,Zeit bis", written("%F,%T", 900)),
        ("hour,minute", written("%H,%M")),
        ("datetime,hour", written("%F %T,%H")),
        ("date,hour", written("%F %T,%H")),
        ("date,time", written("%Y%m%d,%H%M")),
        ("date,time", written("%y%m%d,%H%M%S")),
        ("date,hour", lambda m: f"{m:%F},{m.hour * 100 + m.minute}"),
        ("time", written("%H%M")),
        ("timestamp", written("%Y%m%d%H%M")),
        ("date,time", of_day(1)),
        ("date,time", of_day(60)),
        ("date,minute_of_day", of_day(60)),
        ("date,hour", of_day(3600)),
        ("date,time", of_day(86400)),
        ("date,interval", of_day(900)),
        ("seconds_of_day", lambda m: m.hour * 3600 + m.minute * 60),
        ("time", lambda m: m.timestamp() % 86400 / 86400),
        ("time", lambda m: m.timestamp() / 86400 + 25569),
        ("interval_end", written("%F %T", 900)),
        ("Period Ending", written("%F %T", 899)),
        ("time", written("%F %H:%M", 840)),
        ("von,bis", lambda m: f"{m:%F %T},{m + timedelta(minutes=14):%F %T}"),
        ("time", written("%F %T CST")),
    ],
)
def test_layouts_of_the_counts_times_agree(header, spell, whole_day):
    assert_morning(read(morning_probes(), quarter_hours(header, spell, whole_day=whole_day)))


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("date,hour", of_day(3600)),
        ("date,hour", of_day(3600, 1)),
        ("date,Hour Ending", of_day(3600, 1)),
        ("date,period", of_day(3600, 1)),
        ("date,time", lambda m: f"{m:%F},{m.hour + 1}:00"),
        ("date,time", lambda m: f"{m:%F},{m.hour * 100}"),
        ("time", written("%Y%m%d%H")),
        ("time", lambda m: m.timestamp() / 86400 + 25569),
    ],
)
def test_hours_may_be_numbered_from_0_or_from_1(header, spell):
    assert_morning(read(morning_probes(), quarter_hours(header, spell, 60, whole_day=True)), 2)


def test_a_guess_about_stamps_can_be_overruled():
    counts = quarter_hours("time", written("%F %H:%M", 840))
    assert "ends each interval" in findings(read(morning_probes(), counts), "stamps")
    assert read(morning_probes(), counts, count_stamp="start").period[0] == SIX.timestamp() + 840


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Local Date,Local Time", written("%F,%T")),
        ("dag,t", of_day(1)),
        ("Day,Time", written("%a,%T")),
        ("k,time", written("%Y%m%d,%T")),
        ("Yr,M,D,HH,MM", written("%Y,%m,%d,%H,%M")),
        ("x1,hour,min", written("%d.%m.%Y,%H,%M")),
    ],
)
def test_another_days_counts_are_refused_with_both_dates(header, spell):
    counts = quarter_hours(header, spell, day=SIX - timedelta(days=2))
    message = refusal(morning_probes(), counts)
    assert "2024-03-17" in message and "2024-03-19" in message


def dated(upload, date):
    return frame_of(upload).assign(date=date)


@pytest.mark.parametrize("date", ["2024-03-19", "01/02/2024", "Tuesday", 3])
@pytest.mark.parametrize("which", [(0,), (1,), (0, 1)])
def test_one_date_beside_plain_seconds_changes_nothing(date, which):
    files = [dated(file, date) if n in which else file for n, file in enumerate((probe_file(), count_file()))]
    study = read(*files)
    assert (study.period, study.frame.timezone, study.probes[0].t[0]) == ((0, 300), None, 10)


def test_plain_seconds_of_two_dates_are_not_laid_over_each_other():
    probes, counts = dated(probe_file(), "2024-03-19"), dated(count_file(), "2024-03-17")
    assert "2024-03-17" in refusal(probes, counts) and "2024-03-19" in refusal(probes, counts)
    assert read(probes, counts, count_date_column="").period == (0, 300)
    both = pd.concat([counts, dated(count_file([7] * 10), "2024-03-19")])
    assert read(probes, both).detector.counts.sum() == 70


@pytest.mark.parametrize(
    ("header", "spell", "start"),
    [
        ("time", lambda t: f"{int(t) // 3600}{int(t) // 60 % 60:02}{t % 60:04.1f}", 6 * 3600),
        ("time", lambda t: f"{t / 86400:.9f}", 6 * 3600),
        ("time", lambda t: pd.Timedelta(seconds=t), 0),
        ("time", lambda t: f'"{timedelta(seconds=t)}"', 86_300),
        ("time", lambda t: pd.Timedelta(seconds=t).isoformat(), 0),
        ("time", lambda t: f"{int(t) // 60}:{t % 60:04.1f}", 0),
        ("hh,mm,ss", lambda t: f"{t // 3600},{t // 60 % 60},{t % 60}", 6 * 3600),
        ("time", lambda t: t, 60_000),
    ],
)
def test_layouts_of_the_probes_times_agree(header, spell, start):
    study = read(
        table(f"vehicle,{header},position_m", [(v, spell(start + t), x) for v, t, x in probe_rows()]), assumed_flow=900
    )
    assert np.concatenate([probe.t for probe in study.probes]) - start == pytest.approx([t for _, t, _ in probe_rows()])


def test_timedeltas_in_a_frame():
    frame = frame_of(probe_file())
    frame["time"] = pd.to_timedelta(frame.pop("time_s"), unit="s")
    assert read(frame, count_file()).probes[0].t[[0, -1]].tolist() == [10, 60]


@pytest.mark.parametrize(("header", "between"), [("gps_week,tow", ","), ("GPS time", ":")])
def test_gps_weeks_and_seconds(header, between):
    # Week 2306 began on Sunday 17 March 2024, and GPS time is 18 s ahead.
    rows = [(v, f"2306{between}{2 * 86400 + 6 * 3600 + 18 + t}", x) for v, t, x in probe_rows()]
    assert read(table(f"vehicle,{header},position_m", rows), assumed_flow=900).probes[0].t[0] == SIX.timestamp() + 10


@pytest.mark.parametrize(("zone", "hours"), [("BST", 1), ("AEST", 10), ("ACST", 9.5), ("CST", 0), ("IST", 0)])
def test_zone_abbreviations(zone, hours):
    rows = [(v, f"{SIX + timedelta(seconds=t):%F %T} {zone}", x) for v, t, x in probe_rows()]
    probes = table("vehicle,time,position_m", rows, "probes.csv")
    assert read(probes, assumed_flow=900).probes[0].t[0] == SIX.timestamp() + 10 - 3600 * hours
    if not hours:
        assert "--timezone" in refusal(probes, quarter_hours("time", datetime.timestamp))


def test_seconds_near_40000_from_many_vehicles_are_no_spreadsheet_dates():
    starts = np.random.default_rng(0).uniform(40_000, 40_060, 400).round(3)
    rows = [row for n, start in enumerate(starts) for row in drive(n, start, step=1)]
    study = read(table("vehicle,time,position_m", rows), assumed_flow=9000)
    assert np.ptp(study.period) == pytest.approx(110, abs=1) and study.frame.timezone is None
