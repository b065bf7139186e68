"""Draw the manual's figures into docs/figures.

    pip install -e ".[figures]"
    python scripts/draw_figures.py [NAME ...]

With no name, all are drawn. To add one, write a function under ``@figure`` in any module of scripts/figures.
"""

import argparse
import importlib
import pkgutil
from pathlib import Path

import figures
from figures.drawing import FIGURES, save

FOLDER = Path(__file__).parents[1] / "docs" / "figures"


def main() -> None:
    for module in pkgutil.iter_modules(figures.__path__, "figures."):
        importlib.import_module(module.name)
    parser = argparse.ArgumentParser(description="Draw the manual's figures into docs/figures.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(FIGURES)}")
    names = parser.parse_args().names or list(FIGURES)
    if unknown := [name for name in names if name not in FIGURES]:
        parser.error(f"There is no figure {unknown[0]!r}. Choose from {', '.join(FIGURES)}.")
    for name in names:
        path = FOLDER / f"{name}.png"
        save(FIGURES[name](), path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
