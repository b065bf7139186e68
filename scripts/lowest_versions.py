"""Print pip constraints that hold each direct dependency at the lowest version that pyproject.toml allows.

python scripts/lowest_versions.py [EXTRA ...]
"""

import re
import sys
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def lowest(requirement: str) -> str:
    """``bokeh>=3.9,<4`` becomes ``bokeh==3.9``. A marker stays, and extras go, since constraints may have none."""
    versions, separator, marker = requirement.partition(";")
    found = re.match(r"([\w.-]+).*?(?:>=|==|~=)\s*([\w.]+)", versions)
    if not found:
        raise SystemExit(f"{requirement!r} has no lowest version. Give it one with >= in pyproject.toml.")
    return f"{found[1]}=={found[2]}{separator}{marker}"


def constraints(extras: list[str]) -> list[str]:
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    optional = [requirement for extra in extras for requirement in project["optional-dependencies"][extra]]
    return [lowest(requirement) for requirement in project["dependencies"] + optional]


if __name__ == "__main__":
    print(*constraints(sys.argv[1:]), sep="\n")
