from dataclasses import replace

from probewave.dashboard.app.state import as_first_shown
from probewave.data import reconstruct, simulated_hour


def test_governors_conflicts_and_errors(visit):
    app = visit("?tab=diagnosis")
    app.sees("flagged only for what ordinary traffic does not do")
    app.until(lambda: app.heading("errors").endswith("km/h"))
    app.sees("detector at 2500 m")
    app.click_plot("governors", 1500, 2)
    app.until(lambda: "is selected" in app.heading("governors"))
    with app.changing(lambda: app.image("errors")):
        app.press("Density")
    assert "Error in density" in app.heading("errors")
    with app.changing(lambda: app.image("governors"), lambda: app.image("errors")):
        app.press("Fused")
    app.slide("Free-flow speed", 60)
    app.press("Lax-Hopf")
    app.sees("far above the free-flow speed")


def test_all_methods_side_by_side(visit):
    app, study = visit("?tab=compare"), simulated_hour()
    fused = reconstruct(study, replace(as_first_shown(study).settings, method="fused"))
    assert f"{fused.scores.held_out.mape:.1f}%" in app.page.get_by_role("row", name="Fused").inner_text()
    assert "km/h" in app.page.get_by_role("row", name="Fused").inner_text()
    assert len({app.image(name) for name in ("lax-hopf", "fused", "smoothing", "interpolation")}) == 4


def test_a_sweep_runs_in_the_background_and_can_be_cancelled(visit):
    app = visit("?tab=sweeps")
    app.press("Sweep the probe share")
    app.until(lambda: len(app.layer("probe_share", "fused")) >= 2)
    app.slide("Free-flow speed", 90)
    app.sees("Fundamental diagram: set by hand")
    app.press("Cancel")
    app.sees("Stopped after")
    app.press("Sweep the sampling interval")
    app.until(lambda: app.page.get_by_text("Finished").count(), seconds=180)
    assert app.layer("sample_interval", "smoothing", "x") == [0, 10, 30, 60, 90, 120, 180]
    assert len(app.layer("sample_interval", "fused-spread", "xs")) == 1
