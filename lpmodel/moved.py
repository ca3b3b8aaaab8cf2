"""Stable names, by which programs and pickles find a class or function wherever it has moved.

Pickle stores a class or function as its `__module__` and `__qualname__`. As soon as a module in
`HOMES` has been imported, those two are set to the stable name, which `lpmodel.__getattr__`
resolves. Pickling itself therefore runs no code of ours.

To move or rename something, edit its entry, but never its stable name. A name with an underscore
is for pickles only. An entry reads `Stable` or `_Stable` where the module calls the thing `Stable`,
and `Stable=Local` otherwise. A prefix such as `explain.` names another public module.
"""

from __future__ import annotations

import inspect
import sys
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from lpbackend.moved import RELEASED_MODULES, forward

HOMES = {
    "lpbackend.calibration.cost_model": "_CostModel _Sample _Size",
    "lpbackend.core.errors": "DeviceError FormatError LpError ModelError NoSolutionError",
    "lpbackend.core.result": "Basis BasisStatus Progress Stats Status _Result",
    "lpbackend.core.specials": "_Affine _Conditions _Functions _OrderedSet _Specials",
    "lpbackend.exact.program": "_RationalProgram",
    "lpbackend.exact.proof": "_Proof",
    "lpmodel.api.calibration": "Calibration calibrate estimate",
    "lpmodel.api.from_sympy": "from_sympy",
    "lpmodel.api.model": "Model",
    "lpmodel.api.read": "read",
    "lpmodel.api.solution": "Solution",
    "lpmodel.api.solve": "solve",
    "lpmodel.api.solve_many": "solve_many",
    "lpmodel.batch.scenarios": "ScenarioSolution",
    "lpmodel.batch.solve": "BatchSolution solve_batch",
    "lpmodel.core.inputs.dense": "NotNumbers",
    "lpmodel.core.named": "_ExactData _NamedProblem _NumberedNames",
    "lpmodel.core.problem": "Problem",
    "lpmodel.core.snapshot": "_Snapshot",
    "lpmodel.core.standard_form": "StandardForm",
    "lpmodel.exact.solution": "ExactSolution",
    "lpmodel.exact.symbolic": "SympyModel",
    "lpmodel.explain.curves": "explain.Curve",
    "lpmodel.explain.feasibility_relaxation": "explain.LeastViolation _ByConstraint",
    "lpmodel.explain.iis": "explain.Conflict",
    "lpmodel.explain.lexicographic": "_Stage",
    "lpmodel.explain.ranges": "explain.Range",
    "lpmodel.explain.reports": "explain.ConstraintLine explain.Report explain.VariableLine",
    "lpmodel.files.source": "MissingFileError",
    "lpmodel.modelling": "spread sum",
    "lpmodel.modelling.arrays.constraint_arrays": "ConstraintArray _Comparisons _constraint_array",
    "lpmodel.modelling.arrays.expression_arrays": "ExpressionArray _array=_array",
    "lpmodel.modelling.arrays.attribute_arrays": "_Reading=AttributeArray",
    "lpmodel.modelling.arrays.variable_arrays": "VariableArray _variable_array",
    "lpmodel.modelling.errors": "NotFoundError",
    "lpmodel.modelling.expressions.constraints": "Constraint _make_comparison _make_constraint",
    "lpmodel.modelling.expressions.scalars": "Expression Variable _from_arrays _make_variable",
    "lpmodel.modelling.expressions.table": "_TermTable",
    "lpmodel.modelling.labels.axes": "_Axis _Origin _PositionalAxis",
    "lpmodel.modelling.labels.rearranging": "_FlatAxis",
    "lpmodel.modelling.snapshot": "_ModelSnapshot",
    "lpmodel.modelling.special.handles": "SpecialConstraint SpecialConstraintArray",
    "lpmodel.modelling.storage.buffers": """_Entries _Lines=RowsOrColumns _new_entries
        _new_lines=new_rows_or_columns""",
    "lpmodel.modelling.storage.coefficients": "_Coefficients",
    "lpmodel.modelling.storage.exact_coefficients": "_Scales",
    "lpmodel.modelling.storage.exact_data": "_ExactSource _OnDemand=_OnDemand",
    "lpmodel.modelling.storage.layout": "_Layout",
    "lpmodel.modelling.storage.names": "_Block=NamedArray _FrozenNames _Names",
    "lpmodel.modelling.storage.special_store": "_SpecialStore",
    "lpmodel.modelling.storage.store": "_Identity _Store",
    "lpmodel.modelling.warm_start": "_WarmStart",
    "lpmodel.scipy_interface": "linprog milp",
    "lpmodel.scipy_interface.result": "LinprogResult",
    "lpmodel.steps.form": "_Form _Row",
    "lpmodel.steps.record": "Steps",
    "lpmodel.steps.step": "Step",
    "lpmodel.steps.tableau": "Tableau _TableauLayout",
}
# The names of release 83b0100 from which the stable name does not follow.
RENAMED = {("lpmodel.steps.tableau", "Layout"): "_TableauLayout"}


def _entries(home: str) -> dict[str, str]:
    """Return what a module calls each of its stable names."""
    pairs = (entry.partition("=") for entry in HOMES.get(home, "").split())
    return {stable: local or stable.split(".")[-1].lstrip("_") for stable, _, local in pairs}


PLACES = {stable: (home, local) for home in HOMES for stable, local in _entries(home).items()}


def find(stable: str) -> Any:
    """Return the class or function of a stable name, importing its module."""
    home, local = PLACES[stable]
    return vars(import_module(home))[local]


def released(module: str, name: str) -> Any:
    """Return the class or factory that a module of release 83b0100 held under a name."""
    if (module, name) in RENAMED:
        return find(RENAMED[module, name])
    # Public functions are left out, or `solve` would hide a submodule of that name.
    for stable in (f"_{name}", f"explain.{name}", "" if name[0].islower() else name):
        if stable in PLACES:
            return find(stable)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _give_stable_names(module: ModuleType) -> None:
    if module.__name__ in RELEASED_MODULES:
        forward(module)
    for stable, local in _entries(module.__name__).items():
        item: Any = vars(module).get(local)
        # Python refuses to rename a compiled class. Those are pickled through a factory.
        with suppress(TypeError, AttributeError):
            if isinstance(item, type) and stable[0] != "_":
                with suppress(NameError):  # `get_type_hints` would look in the public module.
                    item.__annotations__ = inspect.get_annotations(item, eval_str=True)
            item.__module__, _, item.__qualname__ = f"lpmodel.{stable}".rpartition(".")


class StableNames:
    """The first finder on `sys.meta_path`. It lets the others load a module, then renames in it."""

    def find_spec(self, name: str, *where: Any) -> ModuleSpec | None:
        if name not in HOMES and name not in RELEASED_MODULES:
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, StableNames))
        spec = next(filter(None, (finder.find_spec(name, *where) for finder in others)), None)
        if spec is not None:
            spec.loader = _RenamingLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _RenamingLoader:
    """Stands in for a module's loader until the module runs."""

    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self.loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self.loader
        self.loader.exec_module(module)
        _give_stable_names(module)


sys.meta_path.insert(0, StableNames())
for _home in HOMES.keys() & sys.modules.keys():
    _give_stable_names(sys.modules[_home])
