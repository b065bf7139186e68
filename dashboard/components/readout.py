"""Text that can change on every move of a slider. Panel's own panes would lay the whole page out again."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from .assets import bundled_url, rendered_by, source

TEXT_CSS = source("readout.css")


class Readout(JSComponent):
    """Shows ``html``, in which the caller has escaped all that came from a user.

    A ``card`` has a ground of its own. One that can ``grow`` takes the height that is left, and scrolls beyond that.
    """

    html: Any = param.String()
    katex: Any = param.String(default=bundled_url("katex/*/dist/katex.min.js"))

    _esm = rendered_by("renderReadout")
    _stylesheets: ClassVar[list[Any]] = [TEXT_CSS]

    def __init__(self, html: str = "", *, card: bool = False, grow: bool = False, **params: Any) -> None:
        classes = ["card"] * card + ["grow"] * grow
        sizing = "stretch_both" if grow else "stretch_width"
        super().__init__(html=html, css_classes=classes, sizing_mode=sizing, margin=0, **params)


class Html(str):
    """Markup, where plain text is expected otherwise."""


def paragraph(text: str, kind: str = "") -> str:
    """``kind`` is "help", "warning", "error" or plain. An empty text gives nothing."""
    return f'<p class="{kind}">{escape(text)}</p>' if text else ""


def heading(text: str, help: str = "") -> str:
    return f"<h2>{escape(text)}</h2>{paragraph(help, 'help')}"


def equation(latex: str) -> str:
    return f'<div class="tex" data-tex="{escape(latex)}">{escape(latex)}</div>'


def progress_bar(doing: str, fraction: float | None) -> str:
    value = "" if fraction is None else f' value="{fraction:.3f}"'
    return f'<progress aria-label="{escape(doing)}"{value}></progress>{paragraph(doing, "help")}'


def tiles(entries: Iterable[tuple[str, str]]) -> str:
    """Large numbers, each over what it is."""
    shown = "".join(f"<div><b>{escape(value)}</b><span>{escape(name)}</span></div>" for name, value in entries)
    return f'<div class="tiles">{shown}</div>'


def html_table(columns: Sequence[str], rows: Iterable[Sequence[str]], *, words: Sequence[int] = (0,)) -> str:
    """Columns are aligned as numbers, but for those numbered in ``words``."""

    def markup(cell: str) -> str:
        return cell if isinstance(cell, Html) else escape(cell)

    def line(cells: Sequence[str], tag: str) -> str:
        kinds = (' class="words"' * (index in words) for index in range(len(cells)))
        return "".join(f"<{tag}{kind}>{markup(cell)}</{tag}>" for cell, kind in zip(cells, kinds, strict=True))

    body = "".join(f"<tr>{line(cells, 'td')}</tr>" for cells in rows)
    return f'<div class="wide" data-key="table"><table><tr>{line(columns, "th")}</tr>{body}</table></div>'
