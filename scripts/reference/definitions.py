"""Names, signatures and docstrings, read from the source.

Nothing is imported, so annotations stay as they are written, on every version of Python.
"""

import ast
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Definition:
    """The statement that defines a name, and the file that holds it."""

    name: str
    node: ast.stmt
    path: Path

    @property
    def docstring(self) -> str:
        """Its own, never an inherited one. A constant's is the comment above it."""
        if isinstance(self.node, ast.ClassDef | ast.FunctionDef):
            return ast.get_docstring(self.node) or ""
        above = "".join(self.path.read_text(encoding="utf-8").splitlines(keepends=True)[: self.node.lineno - 1])
        return " ".join(line[2:] for line in re.search(r"(^# .*\n)*\Z", above, re.MULTILINE)[0].splitlines())


@cache
def statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_text(encoding="utf-8")).body


def file_of(folder: Path, module: str) -> Path:
    path = folder.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def name_of(node: ast.stmt) -> str:
    """What the statement defines, or an empty text."""
    if isinstance(node, ast.Assign | ast.AnnAssign):
        return ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
    return getattr(node, "name", "")


def find(path: Path, name: str) -> Definition | None:
    """Follow relative imports to the definition. None for a name from another library."""
    for node in statements(path):
        if name_of(node) == name:
            return Definition(name, node, path)
        if isinstance(node, ast.ImportFrom) and node.level:
            for alias in node.names:
                if (alias.asname or alias.name) == name:
                    return find(file_of(path.parents[node.level - 1], node.module or ""), alias.name)
    return None


def module_file(module: str) -> Path:
    return file_of(ROOT, module.removeprefix("probewave."))


def exports(module: str) -> list[Definition]:
    path = module_file(module)
    return [find(path, name) for name in sorted(ast.literal_eval(find(path, "__all__").node.value), key=str.lower)]


def decorators(node: ast.ClassDef | ast.FunctionDef) -> str:
    return " ".join(map(ast.unparse, node.decorator_list))


def parameters(function: ast.FunctionDef, path: Path) -> list[str]:
    arguments = function.args

    def text(argument: ast.arg, default: ast.expr | None = None) -> str:
        # A private constant's name would tell the reader nothing.
        if isinstance(default, ast.Name) and default.id.startswith("_"):
            default = find(path, default.id).node.value
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    positional = arguments.posonlyargs + arguments.args
    parts = list(map(text, positional, [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults))
    if arguments.posonlyargs:
        parts.insert(len(arguments.posonlyargs), "/")
    if arguments.vararg or arguments.kwonlyargs:
        parts.append("*" + (text(arguments.vararg) if arguments.vararg else ""))
    parts += map(text, arguments.kwonlyargs, arguments.kw_defaults)
    parts += ["**" + text(arguments.kwarg)] if arguments.kwarg else []
    return [part for part in parts if part not in ("self", "cls")]


def lineage(cls: Definition) -> list[Definition]:
    """The class's bases in this project, the furthest first, and then the class."""
    bases = filter(None, (find(cls.path, ast.unparse(base)) for base in cls.node.bases))
    return [*(ancestor for base in bases for ancestor in lineage(base)), cls]


def is_record(cls: Definition) -> bool:
    return "dataclass" in decorators(cls.node) or "NamedTuple" in map(ast.unparse, cls.node.bases)


def is_field(owner: Definition, node: ast.stmt) -> bool:
    return is_record(owner) and isinstance(node, ast.AnnAssign) and "ClassVar" not in ast.unparse(node.annotation)


def constructor(cls: Definition) -> list[str]:
    body = [(owner, node) for owner in lineage(cls) for node in owner.node.body]
    if written := [(node, owner.path) for owner, node in body if name_of(node) == "__init__"]:
        return parameters(*written[-1])
    fields = {name_of(node): field_text(node) for owner, node in body if is_field(owner, node)}
    return ["*"] * ("kw_only=True" in decorators(cls.node)) + list(fields.values())


def field_text(node: ast.AnnAssign) -> str:
    """A record's field, as the parameter that it becomes."""
    name, annotation, default = name_of(node), ast.unparse(node.annotation), node.value and ast.unparse(node.value)
    if annotation == "KW_ONLY":
        return "*"
    if default and default.startswith("field("):
        options = {keyword.arg: ast.unparse(keyword.value) for keyword in node.value.keywords}
        default = f"{options['default_factory']}()" if "default_factory" in options else options.get("default")
    return f"{name}: {annotation}" + (f" = {default}" if default else "")


def instance_attributes(cls: Definition) -> list[str]:
    """What ``__init__`` sets on ``self``."""
    inside = [part for node in cls.node.body if name_of(node) == "__init__" for part in ast.walk(node)]
    stored = [node for node in inside if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)]
    return [node.attr for node in stored if ast.unparse(node.value) == "self"]
