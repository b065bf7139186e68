"""A diagram's shape and sliders. The sidebar has one for the reconstruction, and What-if one for the scenario."""

import math
from collections.abc import Callable
from dataclasses import asdict, fields
from functools import partial

from ...solver import Diagram
from ...solver.diagram import DIAGRAM_KINDS
from ..views.diagram import PARAMETERS
from ..views.look import Look
from . import widgets
from .actions import Actions
from .slider import Slider

# With capacity at a higher share of the jam density than this, waves would run absurdly fast.
MOST_SHARE_OF_JAM_DENSITY = 0.9


def possible_diagram(kind: str, wanted: dict[str, float], moved: str = "") -> Diagram:
    """The diagram with these parameters, but with the one that was ``moved`` held where the others allow."""
    values = {"rho_crit": wanted["rho_max"] / 5, **wanted}
    values.setdefault("rho_plateau", values["rho_crit"] + 0.2 * (values["rho_max"] - values["rho_crit"]))
    names = [field.name for field in fields(DIAGRAM_KINDS[kind])]
    inner = [name for name in ("rho_crit", "rho_plateau") if name in names]
    if moved == "rho_max" and inner:
        values[moved] = max(values[moved], values[inner[-1]] / MOST_SHARE_OF_JAM_DENSITY)
    elif moved in inner:
        values[moved] = min(values[moved], MOST_SHARE_OF_JAM_DENSITY * values["rho_max"])
        if len(inner) == 2:
            low, high = values["rho_crit"], values["rho_plateau"]
            values[moved] = min(low, high * 0.99) if moved == "rho_crit" else max(high, low / 0.99)
    return DIAGRAM_KINDS[kind](**{name: values[name] for name in names})


class DiagramForm:
    def __init__(self, actions: Actions, on_change: Callable[[Diagram], None], *, live: bool = True) -> None:
        self._on_change = on_change
        self._clamped = ""
        self._sliders = {
            name: Slider(actions.guard(partial(self._move, name)), label=label, live=live)
            for name, (label, *_) in PARAMETERS.items()
        }
        shapes = widgets.select("Shape", {kind.capitalize(): kind for kind in DIAGRAM_KINDS})
        self.shape = actions.on_change(shapes, lambda kind: on_change(possible_diagram(kind, asdict(self._diagram))))
        self.sliders = widgets.stack(*self._sliders.values(), gap=6)

    def show(self, diagram: Diagram, look: Look) -> None:
        self._diagram, self._look, values = diagram, look, asdict(diagram)
        self.shape.value = diagram.kind
        for name, slider in self._sliders.items():
            slider.visible = name in values
            if name in values:
                _, help, low, high = PARAMETERS[name]
                unit = look.speed if name == "v_max" else look.density
                value = values[name] * unit.factor
                start, end = math.floor(min(low * unit.factor, value)), math.ceil(max(high * unit.factor, value))
                if name == self._clamped:
                    help = "Held here: the critical density must stay below the jam density, with any plateau between."
                slider.param.update(start=start, end=end, value=value, unit=unit.name, help=help)
        self._clamped = ""

    def _move(self, name: str, shown: float) -> None:
        value = shown / (self._look.speed if name == "v_max" else self._look.density).factor
        diagram = possible_diagram(self._diagram.kind, {**asdict(self._diagram), name: value}, name)
        self._clamped = name if getattr(diagram, name) != value else ""
        self._on_change(diagram)
