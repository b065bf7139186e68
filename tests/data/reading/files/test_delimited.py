"""Tables as people save them give the clean file's result."""

import re

import pytest

from probewave.data.reading import Upload, limits
from probewave.data.reading.files import sources
from support.files import account, assert_same, count_file, drive, findings, probe_file, read, refusal, table

ROWS = drive("Zoë", 10.5, length=2000) + drive("007", 100, speed=12.5, length=2000) + drive("NA", 200, length=2000)
COUNTS = count_file([9.25, 10.5, 1.125] * 3)


def body(change):
    def changed(text):
        header, *rows = text.splitlines()
        return "\n".join([header, *change(rows)])

    return changed


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "blanks": lambda text: text.replace(",", "   "),
    "pipes": lambda text: text.replace(",", " | "),
    "decimal commas": continental,
    "thousands points": lambda text: re.sub(r";(\d)(\d{3}),", r";\1.\2,", continental(text)),
    "thousands commas": lambda text: re.sub(r",(\d)(\d{3}\.\d+)", r',"\1,\2"', text),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "titles": lambda text: "sep=,\nExport of 2024-02-01, page 1\n\nRows:,120\n" + text,
    "empty rows": body(lambda rows: ["", *rows[:3], "  ", ",,", *rows[3:], "", ""]),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "worded header": lambda text: text.replace("_id", " ID").replace("time_s", "TIME (s)").replace("_m", " [m] "),
    "reversed and doubled": body(lambda rows: rows[::-1] + rows[2:5]),
    "header again": lambda text: text + text,
    "total row": lambda text: text + "Total,,12\n",
    "column order": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()),
}


def saved(upload, how):
    content = how(upload.content.decode())
    return Upload(upload.name, content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_file_gives_the_clean_result(how):
    assert_same(read(saved(probe_file(ROWS), SAVED[how]), saved(COUNTS, SAVED[how])), read(probe_file(ROWS), COUNTS))


@pytest.mark.parametrize(
    "file",
    [
        table("car,time,distance\n,min,km", [(v, t / 60, x / 1000) for v, t, x in ROWS]),
        table("car,time,distance", [(v, f"{t * 1000} ms", f"{x / 0.3048} ft") for v, t, x in ROWS]),
        table("VehicleId,ElapsedSeconds,Miles", [(v, t, x / 1609.344) for v, t, x in ROWS]),
    ],
)
def test_units_are_found_wherever_they_are_written(file):
    assert_same(read(file, COUNTS), read(probe_file(ROWS), COUNTS))


def test_ids_that_look_like_numbers_stay_text():
    study = read(probe_file(drive("007", 0) + drive("7", 10) + drive("7.10", 20)), COUNTS)
    assert [probe.id for probe in study.probes] == ["007", "7", "7.10"]


def test_a_count_with_an_unknown_title_is_asked_for():
    assert "--count-column" in refusal(probe_file(), count_file(header="time_s,position_m,Fzg"))


def test_a_position_without_a_unit_is_flagged_or_asked_about():
    assert "metres" in findings(read(table("id,t,x", ROWS), COUNTS), "units", warning=True)
    assert "--position-unit" in refusal(table("id,t,x", [(v, t, x / 1000) for v, t, x in ROWS]), COUNTS)


def test_a_comma_that_could_be_either_is_asked_about():
    file = table("vehicle;time_s;position_m", [("a", 0, "1,000"), ("a", 5, "1,100")], separator=";")
    assert "'1,000'" in refusal(file, assumed_flow=900)
    assert read(file, assumed_flow=900, decimal=".").probes[0].x.tolist() == [1000, 1100]


def test_another_code_page_is_flagged_and_can_be_named():
    file = saved(probe_file(drive("Волга", 0)), lambda text: text.encode("cp1251"))
    assert "--encoding" in findings(read(file, COUNTS), "encoding", warning=True)
    assert read(file, COUNTS, encoding="cp1251").probes[0].id == "Волга"


def test_shifted_and_unreadable_rows_are_dropped_aloud():
    study = read(probe_file([*ROWS, ("007", 101, "1,234.5"), ("007", 102, "about 20")]), COUNTS)
    assert account(study, "probes.csv").dropped == {
        "more fields than the header": 1,
        "nothing readable in position_m": 1,
    }
    assert "'about 20'" in findings(study, "unreadable", warning=True)


def test_blocks_may_end_anywhere(monkeypatch):
    file = probe_file([(f'"{v}\n, the second"', t, x) for v, t, x in ROWS])
    options = {"assumed_flow": 900}
    expected = read(file, **options)
    monkeypatch.setattr(sources, "BLOCK_BYTES", 37)
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 200)
    assert_same(read(file, **options), expected)
    assert expected.probes[0].id == "Zoë\n, the second"


def test_a_table_without_vehicles_is_one_vehicle_only_if_it_can_be():
    assert read(table("time_s,position_m", [row[1:] for row in drive("", 0)], "van.csv"), COUNTS).probes[0].id == "van"
    crowd = sorted(row[1:] for row in drive("", 0) + drive("", 10))
    assert "--vehicle-column" in refusal(table("time_s,position_m", crowd), COUNTS)
