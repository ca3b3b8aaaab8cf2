"""The earlier homes of modules that pickles name, so that stored pickles still open.

A module that has moved is made on demand, and finds each name in its new home.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# From an old module to the new one. An entry for "module.Name" gives one name another new home.
MOVED = {
    "lpbackend.device": "lpbackend.gpu",
    "lpbackend.device.cost_model": "lpbackend.calibration.cost_model",
    "lpbackend.errors": "lpbackend.core.errors",
    "lpbackend.rational": "lpbackend.exact",
    "lpbackend.rational.program": "lpbackend.exact.program",
    "lpbackend.rational.proof": "lpbackend.exact.proof",
    "lpbackend.result": "lpbackend.core.result",
}


def forwarder(old_module: str) -> Callable[[str], object]:
    """Return a module's `__getattr__` that finds what `old_module` once held."""

    def find(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        target = MOVED.get(f"{old_module}.{name}", f"{MOVED[old_module]}.{name}")
        module, _, new_name = target.rpartition(".")
        return getattr(import_module(module), new_name)

    return find


class MovedModules:
    """The last finder on `sys.meta_path`, which is asked only for modules that do not exist."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarder(module.__name__)


sys.meta_path.append(MovedModules())
