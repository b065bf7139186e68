"""NumPy docstrings as Markdown."""

import re
import textwrap
from collections.abc import Iterator


def inline(text: str) -> str:
    """One line of Markdown, in which nothing outside code is taken for markup."""
    parts = re.split(r"``(.+?)``", " ".join(text.split()))
    return "".join(f"`{part}`" if i % 2 else re.sub(r"([*<$\\])", r"\\\1", part) for i, part in enumerate(parts))


def code_block(code: str, language: str = "python") -> str:
    return f"```{language}\n{code}\n```"


def markdown(docstring: str) -> Iterator[str]:
    """The paragraphs of a NumPy docstring."""
    for block in filter(None, docstring.split("\n\n")):
        if heading := re.match(r"(.+)\n-{3,}\n", block):
            yield f"**{heading[1]}**"
            block = block[heading.end() :]
        if block.lstrip().startswith(">>>"):
            yield code_block(textwrap.dedent(block), "pycon")
        elif block.startswith(" "):
            yield code_block(textwrap.dedent(block), "text")
        elif re.match(r".+\n {4}\S", joined := re.sub(r",\n(?=\S)", ", ", block)):
            terms = re.findall(r"^(\S.*)((?:\n .*)*)", joined, re.MULTILINE)
            yield "\n".join(f"- `{term}`: {inline(meaning)}" for term, meaning in terms)
        else:
            yield "\n".join(map(inline, re.split(r"\n(?=- )", block)))
