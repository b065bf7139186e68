import pytest

from probewave.dashboard.app.state import State, as_first_shown
from probewave.dashboard.tabs.data import Data
from probewave.data import Upload
from support.steady import steady_study, write_steady_files


@pytest.fixture
def tab(tmp_path):
    """With probes that need an assumed flow. Further jobs wait for ``tab.run_jobs``."""
    tab, jobs = Data(State([as_first_shown(steady_study())])), []
    tab._receive([Upload("probes.csv", write_steady_files(tmp_path)[0].read_bytes())])
    run = tab.state.actions.in_background

    def run_jobs():
        waiting, jobs[:] = jobs[:], []
        tab.state.actions.in_background = run
        for job in waiting:
            run(*job)
        tab.state.actions.in_background = hold
        return waiting

    def hold(*job):
        jobs.append(job)

    tab.state.actions.in_background, tab.run_jobs = hold, run_jobs
    return tab


def type_flow(tab, text):
    tab._form.use("Assumed flow (veh/h)", text)


def press_reconstruct(tab):
    tab._form.use("Reconstruct")


def test_a_value_that_arrives_after_the_press_is_read(tab):
    type_flow(tab, "1800")
    press_reconstruct(tab)
    type_flow(tab, "1500")
    tab.run_jobs()
    assert tab.state.study.detector.assumed and tab.state.study.detector.flow * 3600 == pytest.approx(1500)


def test_a_double_click_reads_once(tab):
    type_flow(tab, "1800")
    tab.run_jobs()
    press_reconstruct(tab)
    press_reconstruct(tab)
    assert len(tab.run_jobs()) == 1 and len(tab.state.data_sets) == 2


def test_a_value_that_makes_no_sense_is_not_passed_over(tab):
    type_flow(tab, "1800")
    tab.run_jobs()
    type_flow(tab, "many")
    press_reconstruct(tab)
    assert tab.run_jobs() == [] and "needs one number, not 'many'" in tab.state.actions.message


@pytest.mark.parametrize("ending", ["close", "_forget"])
def test_a_job_ends_with_its_session_or_its_files(tab, ending):
    type_flow(tab, "1800")
    press_reconstruct(tab)
    getattr(tab, ending)()
    assert tab.run_jobs() and tab.state.study.name == "Steady"
