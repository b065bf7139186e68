"""The page patches two things that Bokeh does not promise to keep. Without them it must be the same, only slower."""

import sys

from support.browser import Dashboard, free_port, running

# The page's own start, in a Bokeh whose websocket's handler has another name.
SERVE = """
import sys
import bokeh.server.views.ws, panel
from probewave.dashboard.cli import main
del bokeh.server.views.ws.WSHandler
main(["serve", "--no-browser", "--port", sys.argv[1]])
"""
PICTURE = "view.canvas_view.primary.canvas.toDataURL()"


def test_the_page_is_the_same_without_bokehs_private_api(chromium, app):
    port, renamed = free_port(), []

    def rename(route):
        script = route.fetch().text()
        renamed.append(script.count("_get_css_value"))
        route.fulfill(body=script.replace("_get_css_value", "_read_css_value"), content_type="text/javascript")

    with running([sys.executable, "-c", SERVE, port], port):
        bare = Dashboard(chromium, f"http://127.0.0.1:{port}/", routes={"**/bokeh*.min.js*": rename})
        for page in (app, bare):
            page.slide("Training probes", 20)
            page.page.wait_for_timeout(500)
            page.slide("Training probes", 21)
        assert any(renamed), "Bokeh no longer has that method, so page/quick_paint.js can go"
        assert bare.tile("travel-time error") == app.tile("travel-time error")
        bare.until(lambda: bare.on_plot("road", PICTURE) == app.on_plot("road", PICTURE))
        assert bare.problems == []
        bare.close()
