"""The rules on private members, public types, errors and docstrings."""

import ast
import dataclasses
import functools
import inspect
import pydoc
import typing
from collections import defaultdict
from pathlib import Path

import pytest

import ridge_explorer as rx

PACKAGE = Path(__file__).parents[1] / "ridge_explorer"
SOURCES = {
    path.relative_to(PACKAGE): path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")
}


def foreign_privates(sources):
    """Each use of an underscore name that only another package defines."""
    owners, uses = defaultdict(set), []
    for path, text in sources.items():
        package = path.parts[0]
        for node in ast.walk(ast.parse(text)):
            match node:
                case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                    owners[name].add(package)
                case ast.Name(id=name, ctx=ast.Store()):
                    owners[name].add(package)
                case ast.Attribute(ast.Name("self" | "cls"), name):
                    if isinstance(node.ctx, ast.Store):
                        owners[name].add(package)
                case ast.Attribute(attr=name) | ast.keyword(arg=str(name)) | ast.alias(name=name):
                    uses.append((name, path, node.lineno))
    return [
        f"{path}:{line} {name}"
        for name, path, line in uses
        if name[0] == "_"
        and name[:2] != "__"
        and owners[name]
        and path.parts[0] not in owners[name]
    ]


def test_no_package_uses_the_private_members_of_another():
    assert foreign_privates(SOURCES) == []
    offender = {Path("files/new.py"): "shape._surface()"}
    assert foreign_privates(SOURCES | offender) == ["files/new.py:1 _surface"]


def test_bad_input_has_an_error_of_its_own():
    assert [str(path) for path, text in SOURCES.items() if "raise ValueError" in text] == []
    with pytest.raises(rx.InputError) as raised:
        rx.solve(9)
    assert isinstance(raised.value, ValueError)


def public_members():
    for name in rx.__all__:
        item = getattr(rx, name)
        if inspect.ismodule(item):
            yield from (getattr(item, inner) for inner in item.__all__)
            continue
        yield item
        for key, member in vars(item).items() if inspect.isclass(item) else ():
            member = getattr(member, "fget", None) or getattr(member, "__func__", member)
            member = member.func if isinstance(member, functools.cached_property) else member
            if key[0] != "_" and inspect.isfunction(member):
                yield member


def classes_in(hint):
    yield from [hint] * inspect.isclass(hint)
    for argument in typing.get_args(hint):
        yield from classes_in(argument)


def test_every_type_that_is_returned_is_exported():
    returned = set()
    for member in public_members():
        is_record = dataclasses.is_dataclass(member) or hasattr(member, "_fields")
        hints = typing.get_type_hints(member) if is_record or inspect.isfunction(member) else {}
        for name, hint in hints.items():
            if name == "return" or (is_record and name[0] != "_"):
                returned |= set(classes_in(hint))
    ours = {kind for kind in returned if kind.__module__.startswith("ridge_explorer")}
    assert rx.Grip in ours
    assert [kind for kind in ours if getattr(rx, kind.__name__, None) is not kind] == []


def test_the_help_of_each_public_function_fits_a_screen():
    functions = [member for member in public_members() if inspect.isfunction(member)]
    pages = {x.__qualname__: pydoc.plain(pydoc.render_doc(x)).splitlines() for x in functions}
    heights = {name: sum(len(line) // 101 + 1 for line in page) for name, page in pages.items()}
    assert {name: height for name, height in heights.items() if height > 40} == {}
