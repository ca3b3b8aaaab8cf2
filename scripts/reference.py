"""Write docs/reference.md from the signatures and docstrings of the public names.

scripts/run python scripts/reference.py
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import lpmodel as lp
from lpbackend.core.options import OPTIONS, choices
from lpmodel import moved

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
PUBLIC_MODULES = ("lpmodel", "lpmodel.explain", "lpmodel.generate", "lpmodel.nn")
CONSTRUCTED = (lp.Model, lp.Problem, lp.Basis)  # The package makes the others.
# Classes come in this order, and any that is not listed comes last.
ORDER = """Model Variable Expression Constraint VariableArray ExpressionArray ConstraintArray
    Problem StandardForm Solution Status Basis BasisStatus Stats Progress ExactSolution
    BatchSolution ScenarioSolution Report VariableLine ConstraintLine Range Conflict LeastViolation
    Steps Step Tableau"""
HEAD = """\
# Reference

Every public name and solve option, in a sentence each; `help(lp.solve)` and the like say more.
`scripts/reference.py` writes this page from the docstrings.

[Functions](#functions) · [Solve options](#solve-options) · [Classes](#classes) · [Errors](#errors)
"""


def summary(item: Any, name: str) -> str:
    """Return the first paragraph of a docstring. A missing one is an error."""
    text = vars(item).get("__doc__") if inspect.isclass(item) else inspect.getdoc(item)
    # Data classes and named tuples make up a docstring from their fields.
    if not text or text.startswith(f"{name.rpartition('.')[2]}("):
        raise LookupError(f"{name} has no docstring.")
    return " ".join(text.strip().split("\n\n")[0].split())


def call(name: str, function: Any) -> str:
    """Return a signature without `self` and without annotations."""
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`".replace("'", '"')


def table(heads: str, rows: list[tuple[str, ...]]) -> Iterator[str]:
    if rows:
        yield f"| {' | '.join(heads.split())} |\n" + "|---" * len(rows[0]) + "|"
        yield from ("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in rows)
        yield ""


def code(words: Any) -> str:
    return ", ".join(f"`{word}`" for word in words)


def public_names() -> dict[str, Any]:
    """Return what is exported, and the types that are only returned, by the names to show."""
    found = {}
    for module in map(import_module, PUBLIC_MODULES):
        prefix = module.__name__.replace("lpmodel", "lp")
        found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    returned = [name for name in moved.PLACES if name[0].isupper() and name not in lp.__all__]
    return found | {name: moved.find(name) for name in returned}


def attributes(cls: type) -> dict[str, str]:
    """Return a class's data attributes, each with what its docstring says of it, if anything."""
    names, described = [], {}
    for base in reversed([base for base in cls.__mro__ if base.__module__.startswith("lp")]):
        names += vars(base).get("__annotations__", ())
        start = vars(base).get("__init__")
        if inspect.isfunction(start) and start.__code__.co_filename.endswith(".py"):
            names += re.findall(r"^ +self\.(\w+)(?::.*)? = ", inspect.getsource(start), re.M)
        text = inspect.cleandoc(base.__doc__ or "")
        for words, meaning in re.findall(r"^    ([a-zA-Z][\w, ]*): (.*(?:\n {8}.*)*)", text, re.M):
            described |= dict.fromkeys(words.split(", "), " ".join(meaning.split()))
    return {name: described.get(name, "") for name in names if name[0] != "_"}


def members(cls: type) -> dict[str, Any]:
    """Return a class's public methods and properties, its own first."""
    found: dict[str, Any] = {}
    for base in cls.__mro__:
        for name, member in vars(base).items() if base.__module__.startswith("lp") else ():
            is_code = inspect.isroutine(member) or inspect.isgetsetdescriptor(member)
            if name[0] != "_" and (is_code or isinstance(member, property | cached_property)):
                found.setdefault(name, getattr(cls, name))
    return found


def class_section(name: str, cls: type, shown: dict[Any, str]) -> Iterator[str]:
    """Describe a class. `shown` has the class under which each member was first described."""
    title = cls.__name__
    lead = call(name, cls) if cls in CONSTRUCTED else f"`{name}`"
    yield f"### {title}\n\n{f'{lead}: ' * ('.' in name)}{summary(cls, name)}\n"
    if issubclass(cls, Enum):
        yield f"Values: {code(cls.__members__)}.\n"
        return
    methods, by_meaning, inherited = members(cls), {}, {}
    for attribute, meaning in attributes(cls).items():
        if attribute not in methods:
            by_meaning.setdefault(meaning, []).append(attribute)
    if plain := by_meaning.pop("", None):
        yield f"Attributes: {code(plain)}.\n"
    rows = [(code(names), meaning) for meaning, names in by_meaning.items()]
    for word, member in methods.items():
        if (first := shown.setdefault(member, title)) != title:
            inherited.setdefault(first, []).append(word)
        else:
            label = call(word, member) if callable(member) else f"`{word}`"
            rows.append((label, summary(member, f"{name}.{word}")))
    yield from table("Member Meaning", rows)
    for first, words in inherited.items():
        yield f"As in [{first}](#{first.lower()}): {code(words)}.\n"


def option_rows() -> Iterator[tuple[str, ...]]:
    for name, option in OPTIONS.items():
        default = "all" if option.default == choices(name) else f"`{option.default!r}`"
        values = f": {code(choices(name))}" if choices(name) else ""
        yield (
            f"`{name}`",
            default.replace("'", '"'),
            f"{option.help[0].upper()}{option.help[1:]}{values}",
        )


def lines() -> Iterator[str]:
    names = public_names()
    types = {name: item for name, item in names.items() if inspect.isclass(item)}
    errors = {name: cls for name, cls in types.items() if issubclass(cls, Exception)}
    functions = {name: item for name, item in names.items() if inspect.isroutine(item)}
    yield HEAD
    yield "## Functions\n"
    yield from table(
        "Function Meaning", [(call(n, f), summary(f, n)) for n, f in functions.items()]
    )
    for name, item in names.items():
        if not callable(item) and not inspect.ismodule(item):
            yield f"`{name}`: {code(item)}.\n"
    yield "## Solve options\n"
    yield "These are the keywords of `Model.optimize` and `lp.solve`. `None` means no limit, or a"
    yield "choice left to the solver.\n"
    yield from table("Option Default Meaning", list(option_rows()))
    yield "## Classes\n"
    yield "A class that is shown without an `lp.` name is only returned, and not exported.\n"
    rank, shown = {title: k for k, title in enumerate(ORDER.split())}, {}
    for name in sorted(types, key=lambda name: rank.get(types[name].__name__, len(rank))):
        if name not in errors:
            yield from class_section(name, types[name], shown)
    yield "## Errors\n"
    rows = [
        (f"`{name}`", code(base.__name__ for base in cls.__bases__), summary(cls, name))
        for name, cls in sorted(errors.items(), key=lambda item: len(item[1].__mro__))
    ]
    yield from table("Error Bases Meaning", rows)


def page() -> str:
    return "\n".join(lines())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
