"""What the figures share: their list, their look, and the time-space picture of a surface."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image

from probewave.solver import Surface

FIGURES: dict[str, Callable[[], Figure]] = {}
BLUE, ORANGE, GREY = "#0b5cad", "#c8500a", "#8a8a8a"
KM_H = 3.6  # in one m/s
WIDTH = 8.6  # inches: at the dots per inch below, a little wider than GitHub's column
DOTS_PER_INCH = 110
# Red is slow and blue is fast, which colour-blind readers can tell apart.
SPEED_COLOURS = "RdYlBu"


def figure(draw: Callable[[], Figure]) -> Callable[[], Figure]:
    """List ``draw`` as the maker of docs/figures/<its name>.png."""
    FIGURES[draw.__name__] = draw
    return draw


def panels(*titles: str, height: float = 3.3, share_y: bool = False) -> tuple[Figure, list[Axes]]:
    """A row of panels on a white ground, which is legible on a dark page too."""
    drawing = Figure(figsize=(WIDTH, height), dpi=DOTS_PER_INCH, facecolor="white", layout="constrained")
    row = list(drawing.subplots(1, len(titles), sharey=share_y, squeeze=False)[0])
    for axes, title in zip(row, titles, strict=True):
        axes.set_title(title, fontsize=10, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
    return drawing, row


def time_space(axes: Axes, period: tuple[float, float], section: tuple[float, float]) -> None:
    axes.set(xlim=period, ylim=section, xlabel="Time t (s)", ylabel="Position x (m)")
    axes.label_outer()


def speed_field(axes: Axes, surface: Surface, top_speed: float) -> ScalarMappable:
    """Colour the whole of time-space ``axes`` by speed; ``top_speed`` is in m/s. Unknown and empty road is white."""
    period, section = axes.get_xlim(), axes.get_ylim()
    speed = surface.eulerian(np.linspace(*period, 400), np.linspace(*section, 280)[:, None]).speed
    scale = Normalize(0, 1.2 * top_speed * KM_H)  # keeps free flow light enough for black lines
    return axes.imshow(speed * KM_H, SPEED_COLOURS, scale, aspect="auto", origin="lower", extent=(*period, *section))


def paths(axes: Axes, surface: Surface, labels: np.ndarray, colour: str = GREY) -> None:
    """Draw the vehicles ``labels`` across time-space ``axes``."""
    t = np.linspace(*axes.get_xlim(), 900)
    axes.plot(t, surface.trajectories(t, labels).T, color=colour, linewidth=0.6)


def save(drawing: Figure, path: Path) -> None:
    """As a PNG with a palette, which is a third of the size."""
    canvas = FigureCanvasAgg(drawing)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(path, optimize=True)
