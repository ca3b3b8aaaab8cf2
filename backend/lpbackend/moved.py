"""The modules that the pickles of release 83b0100 name, so that those pickles still open.

One that no longer exists is made on demand. `lpmodel.moved` knows where its classes are now.
"""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_RELEASED = {
    "lpbackend": "device errors rational result",
    "lpbackend.device": "cost_model",
    "lpbackend.rational": "program proof",
    "lpmodel": """batch calibration exact explain files inputs modelling named problem scenarios
        scipy_interface snapshot solution standard_form steps symbolic""",
    "lpmodel.explain": "conflicts ranges reports violations",
    "lpmodel.files": "source",
    "lpmodel.inputs": "dense",
    "lpmodel.modelling": """arrays axes coefficients constraint_arrays constraints exact_data layout
        model names rearranging refusals scalars scales shaped snapshot storage store table
        variable_arrays warm_start""",
    "lpmodel.scipy_interface": "result",
    "lpmodel.steps": "form record step tableau",
}
RELEASED_MODULES = {f"{top}.{name}" for top, names in _RELEASED.items() for name in names.split()}


def _released(module: str, name: str) -> object:
    return import_module("lpmodel.moved").released(module, name)


def forward(module: ModuleType) -> None:
    """Let a module answer for the names that it had in the release and has no more."""
    vars(module).setdefault("__getattr__", partial(_released, module.__name__))


class RemovedModules:
    """The last finder on `sys.meta_path`, which is asked only for modules that do not exist."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in RELEASED_MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        forward(module)


sys.meta_path.append(RemovedModules())
