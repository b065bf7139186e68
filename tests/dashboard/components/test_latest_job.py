from probewave.dashboard.components.latest_job import LatestJob


class HeldActions:
    """Runs a job only when the test lets it end."""

    def __init__(self):
        self.running = []

    def in_background(self, work, done, always, patience):
        self.running.append((work, done, always))

    def finish(self):
        work, done, always = self.running.pop()
        result = work()
        always()
        done(result)


def test_one_job_runs_at_a_time_and_only_the_newest_is_heard():
    actions, heard, worked = HeldActions(), [], []
    job = LatestJob(actions)
    for number in (1, 2, 3):
        job.start(lambda number=number: worked.append(number) or number, heard.append)
    assert len(actions.running) == 1
    actions.finish()
    actions.finish()
    assert (worked, heard, actions.running) == ([3], [3], [])


def test_a_cancelled_job_is_not_heard():
    actions, heard = HeldActions(), []
    job = LatestJob(actions)
    job.start(lambda: 1, heard.append)
    job.cancel()
    actions.finish()
    assert heard == []
