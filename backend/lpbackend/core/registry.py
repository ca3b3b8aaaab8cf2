"""The extension points of the solver. Each is a folder, in which a rule is one file.

The file's name is the rule's name, and the file binds the rule to `RULE`. `base.py` holds the
folder's interface, and a file whose name starts with an underscore holds what rules share. The
options, the command line and the tests all list the folder, so a new rule needs no other edit.
"""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any


class Registry:
    """The rules of one package, by name. A rule is imported only when it is asked for."""

    def __init__(self, package: str) -> None:
        self.package = package

    def names(self) -> tuple[str, ...]:
        """Return the names in alphabetical order."""
        return _rule_names(*_module(self.package).__path__)

    def __getitem__(self, name: str) -> Any:
        return _module(f"{self.package}.{name}").RULE

    def in_order(self) -> dict[str, Any]:
        """Return all the rules by name, sorted by their attribute `order`."""
        rules = {name: self[name] for name in self.names()}
        return dict(sorted(rules.items(), key=lambda item: item[1].order))


_module = cache(import_module)  # A tiny solve would notice the import system's locks.


@cache
def _rule_names(*folders: str) -> tuple[str, ...]:
    names = {module.name for module in pkgutil.iter_modules(folders)}
    return tuple(sorted(name for name in names if name != "base" and name[0] != "_"))


PRICING_RULES = Registry("lpbackend.simplex.pricing")
RATIO_TESTS = Registry("lpbackend.simplex.ratio_test")
START_METHODS = Registry("lpbackend.start")
PRESOLVE_RULES = Registry("lpbackend.presolve.rules")
SEPARATORS = Registry("lpbackend.mip.cuts.separators")
BRANCHING_RULES = Registry("lpbackend.mip.branching")
NODE_SELECTION_RULES = Registry("lpbackend.mip.node_selection")
HEURISTICS = Registry("lpbackend.mip.heuristics")
