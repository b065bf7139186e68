import gc
import weakref
from dataclasses import replace

import pytest

from probewave.dashboard.app import solving
from probewave.dashboard.app.solving import share, solve
from probewave.dashboard.app.state import as_first_shown
from support.steady import steady_study


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(solving, "_opening", {})
    monkeypatch.setattr(solving, "_kept", {})


def with_probes(saved, count):
    return solve(saved.study, replace(saved.settings, train_count=count))


def test_visitors_to_an_offered_study_share_what_is_solved():
    share(saved := as_first_shown(steady_study()))
    assert with_probes(saved, 5) is with_probes(saved, 5) is not with_probes(saved, 6)


def test_an_upload_is_not_kept():
    saved = as_first_shown(steady_study())
    assert with_probes(saved, 5) is not with_probes(saved, 5)
    solving.band_of(with_probes(saved, 20))
    study, saved = weakref.ref(saved.study), None
    gc.collect()
    assert study() is None


@pytest.mark.parametrize("limit", ["MOST_KEPT", "MOST_KEPT_SECONDS"])
def test_the_oldest_goes_first_and_the_opening_page_stays(limit, monkeypatch):
    real = solving.reconstruct
    monkeypatch.setattr(solving, "reconstruct", lambda *given, **more: replace(real(*given, **more), seconds=1))
    monkeypatch.setattr(solving, "MOST_KEPT_SECONDS", 100)
    monkeypatch.setattr(solving, limit, 2)
    share(saved := as_first_shown(steady_study()))
    opening, oldest, _, newest = (with_probes(saved, count) for count in (10, 3, 4, 5))
    assert with_probes(saved, 10) is opening and with_probes(saved, 5) is newest
    assert with_probes(saved, 3) is not oldest
