"""Scripts and styles. Large libraries come from Panel's own copies, and load only when a part needs them."""

from pathlib import Path

import panel as pn

from ..views.look import CLOCK_JS

FOLDER = Path(__file__).parent


def source(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def bundled_url(pattern: str) -> str:
    """Where the server offers the file of Panel's that matches ``pattern``."""
    dist = Path(pn.__file__).parent / "dist"
    return f"static/extensions/panel/{max(dist.glob(f'bundled/{pattern}')).relative_to(dist).as_posix()}"


def rendered_by(function: str) -> str:
    """A component's module, which only names a function of ``SCRIPT``. Panel would compile it for each instance."""
    return f"export const render = {function}"


# The page's template holds it.
SCRIPT = CLOCK_JS + "".join(source(path.name) for path in sorted(FOLDER.glob("*.js")))
CONTROL_CSS = source("controls.css")
