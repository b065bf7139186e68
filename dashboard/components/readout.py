"""Text that can change on every move of a slider. Panel's own panes would lay the whole page out again."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from .assets import bundled_url, source

TEXT_CSS = source("readout.css")


class Readout(JSComponent):
    """Shows ``html``, in which the caller has escaped all that came from a user. Class "tex" marks an equation.

    ``on_press`` gets the ``action`` of any ``Button`` in it that is pressed, as its arguments.
    """

    html: Any = param.String()
    katex: Any = param.String(default=bundled_url("katex/*/dist/katex.min.js"))

    _esm = source("readout.js")
    _stylesheets: ClassVar[list[Any]] = [TEXT_CSS]

    def __init__(self, html: str = "", on_press: Callable[..., None] | None = None, **params: Any) -> None:
        super().__init__(html=html, **{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._on_press = on_press

    def _handle_msg(self, data: Any) -> None:
        if self._on_press:
            self._on_press(*json.loads(data))


@dataclass(frozen=True)
class Button:
    """For a cell of ``html_table``. ``name`` tells it from its like for a screen reader."""

    text: str
    name: str
    action: tuple[str, ...]
    link: bool = False

    @property
    def html(self) -> str:
        attributes = f'aria-label="{escape(self.name)}" data-action="{escape(json.dumps(self.action))}"'
        return f'<button class="{"link" * self.link}" {attributes}>{escape(self.text)}</button>'


def paragraph(text: str, kind: str = "") -> str:
    """``kind`` is "help", "warning", "error" or plain. An empty text gives nothing."""
    return f'<p class="{kind}">{escape(text)}</p>' if text else ""


def heading(text: str, help: str = "") -> str:
    return f"<h2>{escape(text)}</h2>{paragraph(help, 'help')}"


def progress_bar(doing: str, fraction: float | None) -> str:
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<progress aria-label="{escape(doing)}"{value}></progress>{paragraph(doing, "help")}'


def tiles(entries: Iterable[tuple[str, str]]) -> str:
    """Large numbers, each over what it is."""
    shown = "".join(f"<div><b>{escape(value)}</b><span>{escape(name)}</span></div>" for name, value in entries)
    return f'<div class="tiles">{shown}</div>'


def html_table(columns: Sequence[str], rows: Iterable[Sequence[str | Button]], *, words: Sequence[int] = (0,)) -> str:
    """Columns are aligned as numbers, but for those numbered in ``words``."""

    def line(cells: Sequence[str | Button], tag: str) -> str:
        kinds = ("words" if index in words else "" for index in range(len(cells)))
        shown = (cell.html if isinstance(cell, Button) else escape(cell) for cell in cells)
        return "".join(f'<{tag} class="{kind}">{cell}</{tag}>' for cell, kind in zip(shown, kinds, strict=True))

    body = "".join(f"<tr>{line(cells, 'td')}</tr>" for cells in rows)
    return f'<div class="wide"><table><tr>{line(columns, "th")}</tr>{body}</table></div>'
