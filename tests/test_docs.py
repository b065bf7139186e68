"""The examples in the manual and the docstrings run."""

import doctest
import importlib
import re

import pytest

from support.shared import ROOT
from support.steady import write_steady_files

# Its code blocks are signatures, and its examples run as the docstrings that they come from.
REFERENCE = ROOT / "docs" / "reference.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [
    ".".join(["probewave", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")
    for folder in ("solver", "data")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page) and page != REFERENCE], ids=lambda page: page.name
)
def test_a_pages_examples_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    write_steady_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    code = "\n".join(examples(page))
    exec(code, {"__name__": "example"})
    printed = capsys.readouterr().out.splitlines()
    assert [said for said in re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE) if said not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name):
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted and not result.failed
