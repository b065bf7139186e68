"""A short tour of the page. `make test-lowest` takes it with the oldest libraries that are allowed."""

from probewave.dashboard.tabs.catalogue import TABS

SIGNS_OF_LIFE = {
    "overview": lambda app: app.heading("velocity"),
    "3d": lambda app: app.page.locator(".js-plotly-plot canvas").count(),
    "probes": lambda app: app.page.locator(".tabulator-row").count(),
}


def test_every_tab_loads_and_a_slider_repaints(app):
    with app.changing(lambda: app.image("road")):
        app.slide("Training probes", 20)
    assert app.tile("of traffic") == "20 of 97 probes"
    main = app.page.locator("main")
    for name, tab in reversed(TABS.items()):
        # The main area's whole content, with what Bokeh keeps in shadow roots.
        with app.changing(main.aria_snapshot):
            app.tab(tab.title)
        if name in SIGNS_OF_LIFE:
            app.until(lambda name=name: SIGNS_OF_LIFE[name](app))
        assert app.page.get_by_text("That did not work").count() == 0, name
