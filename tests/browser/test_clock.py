"""The browser and the server each write times of day, and must agree."""

from probewave.dashboard.views.look import CLOCK_JS, Axis

# Seconds after midnight. Periods may run past the next midnight, and a view may be panned to before the first.
TIMES = {0: "0:00:00", 29107.4: "8:05:07", 3599.6: "1:00:00", 86400 + 61: "0:01:01 +1d", -1: "−0:00:01"}


def test_both_write_the_same_time_of_day(chromium):
    page = chromium.new_page()
    page.add_script_tag(content=CLOCK_JS)
    assert {time: page.evaluate("(time) => clockText(time)", time) for time in TIMES} == TIMES
    assert {time: Axis("Time of day", clock=True).text(time) for time in TIMES} == TIMES
    assert page.evaluate("clockText(29100, false)") == "8:05"
    page.close()
