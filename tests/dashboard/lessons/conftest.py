import pytest

from probewave.dashboard.lessons import all_lessons
from probewave.dashboard.views.look import Look


@pytest.fixture
def solved():
    """A lesson on a model road, and its answer, with some controls moved."""

    def solve(name, units="metric", **values):
        lesson = all_lessons()[name](None, Look(units=units))
        return lesson, lesson.solve({control.name: control.value for control in lesson.controls} | values)

    return solve
