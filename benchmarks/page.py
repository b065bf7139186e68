"""Start-up, and slider to painted plots, beside a bare Bokeh page and on a real corridor.

python benchmarks/page.py [hour | corridor]
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from painting import browser, first_plot, median_to_paint
from playwright.sync_api import sync_playwright
from timing import median_seconds

CORRIDOR = Path(__file__).resolve().parents[2] / "shared" / "i24" / "stations_2024-07-11.csv.gz"
VIEW = {"width": 1440, "height": 900}
# A move in each frame for a second and a half. Gives the pictures painted meanwhile, and the time from the last move
# until its own picture is painted.
_DRAG = """async (slider) => {
  const view = Bokeh.index.get_one((FIND)("road")), frame = () => new Promise(requestAnimationFrame)
  let pictures = 0, last = 0, shown = null
  const note = () => { const {data} = view.model.renderers[0].data_source
    if (data !== shown) { shown = data; pictures++; last = performance.now() } }
  view.repainted.connect(note)
  for (let start = performance.now(), value = 60; performance.now() - start < 1500; await frame()) {
    slider.value = value++; slider.dispatchEvent(new Event("input"))
  }
  const released = performance.now(), during = pictures
  await new Promise((done) => setTimeout(done, 1500))
  view.repainted.disconnect(note)
  return [during, Math.max(last - released, 0)]
}""".replace("FIND", browser.FIND)


def visit_seconds(chromium: Any, url: str) -> float:
    """As a new visitor, with nothing cached."""
    page = chromium.new_page(viewport=VIEW)
    start = time.perf_counter()
    first_plot(page, url)
    seconds = time.perf_counter() - start
    page.close()
    time.sleep(3)
    return seconds


def bare_milliseconds(chromium: Any, method: str) -> float:
    port = browser.free_port()
    with browser.running(
        [sys.executable, Path(__file__).with_name("bare_page.py"), port, method], port, subprocess.DEVNULL
    ):
        page = chromium.new_page(viewport=VIEW)
        first_plot(page, f"http://127.0.0.1:{port}/")
        milliseconds = median_to_paint(page.locator("body"), f"({browser.FIND})('speed').value = value")
        page.close()
    return milliseconds


def corridor() -> None:
    """All 27 km and four hours of an I-24 morning, as the page opens it."""
    if not CORRIDOR.exists():
        print(f"The corridor is left out: {CORRIDOR} is not there.")
        return
    print("\n| Slider, on the I-24 morning | To paint, ms | Of which solving, ms |\n|---|---|---|")
    with sync_playwright() as playwright, browser.served("--counts", CORRIDOR, log=subprocess.DEVNULL) as url:
        chromium = browser.launch_chromium(playwright)
        for label, values in (("Free-flow speed", range(95, 110)), ("Stations used", range(48, 33, -1))):
            app = browser.Dashboard(chromium, url)
            app.until(lambda app=app: app.layer("trajectory", "band", "xs"))
            painted, solved = [], []
            for value in values:
                painted.append(median_to_paint(app.slider(label), values=range(value, value + 1), pause=300))
                app.page.wait_for_timeout(300)
                solved.append(float(app.tile("to solve").removesuffix(" ms").replace(",", "")))
            print(f"| {label} | {statistics.median(painted):.0f} | {statistics.median(solved):.0f} |")
            app.close()


def hour() -> None:
    command = [Path(sys.executable).with_name("probewave"), "--help"]
    print(f"probewave --help: {median_seconds(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")
    pace = median_seconds(lambda: sum(i * i for i in range(2_000_000)))
    print(f"Python sums 2 million squares in {pace:.2f} s")
    with sync_playwright() as playwright:
        chromium = browser.launch_chromium(playwright)
        launched = time.perf_counter()
        with browser.served(log=subprocess.DEVNULL) as url:
            starting = time.perf_counter() - launched
            print(f"Launch to first plot: {starting + visit_seconds(chromium, url):.1f} s")
            print(f"A later visitor: {statistics.median(visit_seconds(chromium, url) for _ in range(5)):.1f} s\n")
            print("| Method | To paint, ms | Bare Bokeh, ms | Ratio | Drag, pictures/s | Settles in, ms |")
            print("|---|---|---|---|---|---|")
            for method in ("lax-hopf", "fused"):
                app = browser.Dashboard(chromium, f"{url}?method={method}")
                slider = app.slider("Free-flow speed")
                ours = median_to_paint(slider)
                pictures, settles = map(
                    statistics.median, zip(*(slider.evaluate(_DRAG) for _ in range(5)), strict=True)
                )
                drag = f"{pictures / 1.5:.0f} | {settles:.0f}"
                app.close()
                bare = bare_milliseconds(chromium, method)
                print(f"| `{method}` | {ours:.0f} | {bare:.0f} | {ours / bare:.2f} | {drag} |")


if __name__ == "__main__":
    parts = {"hour": hour, "corridor": corridor}
    for name in sys.argv[1:] or parts:
        parts[name]()
