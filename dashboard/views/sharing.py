"""One set of Bokeh models for all sessions. Making, attaching and sending a plot's models is most of a visit's cost.

A session gets a copy of the plot's Python side, and what it changes goes to its ``SessionValues``.
"""

from collections.abc import Callable, Hashable, Sequence
from copy import deepcopy
from functools import lru_cache
from typing import Any, Protocol, TypeVar

import bokeh
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.model import Model

from .plot import ModelValues, Plot


class PlotSet(Protocol):
    @property
    def plots(self) -> Sequence[Plot]: ...


T = TypeVar("T", bound=PlotSet)
# Sets of plots kept: the two simulated roads and the lessons in both themes and units, and as many roads of users' own.
MOST_ORIGINALS = 48
# Plots in the largest set.
MOST_PLOTS = 6


class SessionValues(ModelValues):
    """One session's values for the properties of shared models, which are never touched themselves.

    Each change has a version, so that a browser can be told all that came after the one that it has.
    """

    def __init__(self) -> None:
        self.on_change: Callable[[], None] = lambda: None
        self.version = 0
        self._values: dict[tuple[Model, str], tuple[int, Any]] = {}

    def get(self, model: Any, name: str) -> Any:
        return self._values[model, name][1] if (model, name) in self._values else getattr(model, name)

    def set(self, model: Any, **values: Any) -> None:
        # Columns are arrays, which ``Plot.fill`` has compared already.
        changed = {name: new for name, new in values.items() if name == "data" or new != self.get(model, name)}
        if changed:
            self.version += 1
            self._values |= {(model, name): (self.version, value) for name, value in changed.items()}
            self.on_change()

    def on_event(self, model: Any, event: type, callback: Callable[[Any], None]) -> None:
        """Nothing may be tied to a shared model. The plot's pane passes on its clicks and zooms."""

    def note(self, model: Any, **values: Any) -> None:
        """What the browser has set, and so need not be told."""
        for name, value in values.items():
            self._values[model, name] = self._values.get((model, name), (0,))[0], value

    def changes_since(self, version: int) -> list[tuple[str, dict[str, Any]]]:
        """The newer values of each model, by its id."""
        changes: dict[str, dict[str, Any]] = {}
        for (model, name), (when, value) in self._values.items():
            if when > version:
                changes.setdefault(model.id, {})[name] = value
        return list(changes.items())


@lru_cache(maxsize=MOST_ORIGINALS * MOST_PLOTS)
def blueprint_of(layout: Any) -> str:
    # As Bokeh's json_item gives it. That would tie the models to a document, and two plots may have ranges in common.
    document = {"version": bokeh.__version__, "title": "", "roots": [Serializer(deferred=False).encode(layout)]}
    return serialize_json({"root_id": layout.id, "doc": document})


def shared(build: Callable[..., T], *arguments: Hashable) -> T:
    """A session's own copy of what ``build`` gives. Its plots may be changed only through the methods of ``Plot``."""
    original, kept = _original(build, arguments)
    copy, values = deepcopy(original, dict(kept)), SessionValues()
    for plot in copy.plots:
        plot.values = values
    return copy


@lru_cache(maxsize=MOST_ORIGINALS)
def _original(build: Callable[..., T], arguments: tuple[Hashable, ...]) -> tuple[T, dict[int, Model]]:
    """Also its Bokeh models by their ``id()``, which makes ``deepcopy`` take them as copied already."""
    original = build(*arguments)
    return original, {id(model): model for plot in original.plots for model in plot.layout.references()}
