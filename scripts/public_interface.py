"""Describe, as plain JSON values, what programs, scripts and links may rely on in the ``probewave`` that is imported.

It has to run on old releases too, so it names no internal module.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import re
import textwrap
import typing
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

STABLE_MODULES = (
    "probewave.solver",
    "probewave.data",
    "probewave.dashboard.notebook",
    "probewave.dashboard.lessons.kit",
)
# Members with underscores that programs use through Python's own syntax.
OPERATORS = {"__bool__", "__call__", "__contains__", "__getitem__", "__iter__", "__len__"}

Record = dict[str, Any]


def describe_product() -> Record:
    session_source = inspect.getsource(_in_dashboard("open_state"))
    page_keys = re.findall(r'query(?:\.get\(|\[)"(\w+)"', session_source)
    return {
        **describe_modules(map(importlib.import_module, STABLE_MODULES)),
        "commands": describe_commands(_in_dashboard("make_parser")()),
        "link keys": sorted({*_in_dashboard("LINK_KEYS"), *page_keys}),
        "tabs": [*_in_dashboard("TABS"), *re.findall(r'tab == "(\w+)"', session_source)],
        "lessons": list(_in_dashboard("all_lessons")()),
    }


def _in_dashboard(name: str) -> Any:
    """The object of that name, whichever of the dashboard's modules defines it."""
    folder = Path(importlib.import_module("probewave.dashboard").__path__[0])
    definition = re.compile(rf"^(def {name}\(|{name}(:.*)? = )", re.MULTILINE)
    (path,) = (path for path in folder.rglob("*.py") if definition.search(path.read_text(encoding="utf-8")))
    module = ".".join(["probewave.dashboard", *path.relative_to(folder).with_suffix("").parts])
    return getattr(importlib.import_module(module.removesuffix(".__init__")), name)


def describe_commands(parser: argparse.ArgumentParser, command: str = "probewave") -> Record:
    """Each command's flags. A positional argument is named by its place."""
    flags: Record = {}
    commands = {command: flags}
    positional = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                commands |= describe_commands(inner, f"{command} {name}")
            continue
        # Some flags leave their check to the library, and list their choices in the help as a|b|c.
        listed = action.metavar.split("|") if isinstance(action.metavar, str) and "|" in action.metavar else None
        choices = list(action.choices) if action.choices else listed
        # Before Python 3.12, argparse calls a positional "*" required, though it may be left out.
        required = action.required and action.nargs != "*"
        for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]:
            flags[flag] = {"values": action.nargs, "choices": choices, "required": required}
            flags[flag]["default"] = plain(action.default)
    return commands


def plain(value: Any) -> Any:
    """A value as JSON. A record is given field by field, so that it may gain fields."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    return value.__name__ if inspect.isroutine(value) else repr(value)


def describe_modules(modules: Iterable[ModuleType]) -> Record:
    """``names`` holds the exports, and ``types`` every class of the same package that they are, return or hold.

    A type's key only links the entries of one record. Records are compared along the paths from their names.
    """
    modules = list(modules)
    types = _Types(modules[0].__name__.partition(".")[0])
    exports = {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}
    return {"names": {path: types.export(value, exports) for path, value in exports.items()}, "types": types.described}


class _Types:
    def __init__(self, package: str) -> None:
        self._package = package
        self._keys: dict[type, str] = {}
        self.described: Record = {}

    def export(self, value: Any, exports: Record) -> Record:
        if inspect.isclass(value):
            bases = [path for path, other in exports.items() if any(other is base for base in value.__mro__[1:])]
            bases += [base.__name__ for base in value.__mro__[1:-1] if base.__module__ == "builtins"]
            return {
                "kind": "class",
                "parameters": _constructor(value),
                "bases": bases,
                "abstract": sorted(getattr(value, "__abstractmethods__", ())),
                "types": self._keys_in(value),
            }
        if callable(value):
            return self._function("function", value)
        return {"kind": "constant", "value": plain(value), "types": self._keys_in(type(value))}

    def _is_ours(self, candidate: Any) -> bool:
        return inspect.isclass(candidate) and candidate.__module__.partition(".")[0] == self._package

    def _keys_in(self, annotation: Any) -> list[str]:
        """The package's classes in an annotation such as ``tuple[Track, ...] | None``. Describes any new ones."""
        if not self._is_ours(annotation):
            parts = annotation if isinstance(annotation, list) else typing.get_args(annotation)
            return list(dict.fromkeys(key for part in parts for key in self._keys_in(part)))
        if annotation not in self._keys:
            key = annotation.__name__
            while key in self._keys.values():
                key += "'"
            self._keys[annotation] = key
            self.described[key] = {"members": dict(sorted(dict(self._members(annotation)).items()))}
            if hasattr(annotation, "_fields"):
                self.described[key]["unpacks to"] = list(annotation._fields)
        return [self._keys[annotation]]

    def _function(self, kind: str, function: Callable[..., Any], skip: int = 0) -> Record:
        returned = typing.get_type_hints(function).get("return")
        return {"kind": kind, "parameters": _parameters(function)[skip:], "types": self._keys_in(returned)}

    def _members(self, cls: type) -> Iterator[tuple[str, Record]]:
        """Bases first, so that what a subclass says comes last and holds."""
        hints = typing.get_type_hints(cls)
        for owner in filter(self._is_ours, reversed(cls.__mro__)):
            assigned = dict(_set_on_self(owner))
            attributes = {**dict.fromkeys([*assigned, *inspect.get_annotations(owner)]), **vars(owner)}
            for name, value in attributes.items():
                if not name.startswith("_") or name in OPERATORS:
                    yield name, self._member(value, hints.get(name, assigned.get(name)))

    def _member(self, value: Any, annotation: Any) -> Record:
        if isinstance(value, classmethod | staticmethod):
            return self._function("class method", value.__func__, skip=isinstance(value, classmethod))
        if inspect.isfunction(value):
            return self._function("method", value, skip=1)
        if isinstance(value, property | cached_property):
            getter = value.fget if isinstance(value, property) else value.func
            annotation = typing.get_type_hints(getter).get("return")
        return {"kind": "attribute", "types": self._keys_in(annotation)}


def _set_on_self(cls: type) -> Iterator[tuple[str, Any]]:
    """The attributes that methods assign, each with the annotation of the parameter of the same name, if any."""
    hints = typing.get_type_hints(cls.__init__) if inspect.isfunction(cls.__init__) else {}
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls)))):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            yield node.attr, hints.get(node.attr)


def _constructor(cls: type) -> list[Record]:
    if not (inspect.isfunction(cls.__init__) or inspect.isfunction(cls.__new__)):
        return []
    parameters = _parameters(cls)
    fields = {field.name: field for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else {}
    for parameter in parameters:
        if parameter.get("default") == "<factory>":
            parameter["default"] = plain(fields[parameter["name"]].default_factory())
    return parameters


def _parameters(function: Callable[..., Any]) -> list[Record]:
    return [
        {"name": each.name, "kind": each.kind.name.lower().replace("_", " ")}
        | ({} if each.default is each.empty else {"default": plain(each.default)})
        for each in inspect.signature(function).parameters.values()
    ]


if __name__ == "__main__":
    print(json.dumps(describe_product()))
