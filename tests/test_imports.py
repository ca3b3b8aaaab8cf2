"""The backend's imports go one way, its private names stay private, and tolerances have one home.

tests/test_front_end_imports.py does the like for `lpmodel`.
"""

import ast
import graphlib
import re
from pathlib import Path

import pytest

import lpbackend

ROOT = Path(lpbackend.__file__).parent
SIMPLEX = {"core", "algebra", "simplex"}
LP = SIMPLEX | {"verify", "start", "presolve", "exact", "gpu", "calibration", "lp"}
# Each package may import itself and these, which all stand above it in the table.
LAYERS = {
    "moved": set(),
    "": {"moved"},
    "core": set(),
    "algebra": {"core"},
    "verify": {"core"},
    "presolve": {"core"},
    "calibration": {"core"},
    "exact": {"core", "verify"},
    "simplex": {"core", "algebra"},
    "gpu": SIMPLEX,
    "start": SIMPLEX | {"verify", "gpu"},
    "lp": LP - {"lp"},
    "mip": LP,
    "reformulation": {"core"},
    "solve": LP | {"mip", "reformulation"},
    "batch": LP | {"solve"},  # It hands what its tableaus cannot prove to the main solver.
    "survey": LP | {"batch"},
}
# These hold the tolerances, and the seconds of the cost models.
MAY_HOLD_SMALL_NUMBERS = {"lpbackend.core.tolerances", "lpbackend.calibration.default_models"}


def module_name(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


def sources(suffix):
    return {module_name(path): path.read_text("utf-8") for path in ROOT.rglob(f"*{suffix}")}


TREES = {module: ast.parse(text) for module, text in sources(".py").items()}
DECLARATIONS = sources(".pxd")


def package(module):
    return [*module.split("."), ""][1]


def imported(tree, declarations=""):
    """Return the dotted names that a module and its .pxd import, also inside functions."""
    cimports = re.findall(r"(?m)^(?:from \S+ )?cimport (?:\([^)]*\)|.*)", declarations)
    names = set()
    for node in [
        *ast.walk(tree),
        *ast.parse("\n".join(cimports).replace("cimport", "import")).body,
    ]:
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return {name.removeprefix("cython.cimports.") for name in names}


def imports_of(module):
    return imported(TREES.get(module, ast.parse("")), DECLARATIONS.get(module, ""))


IMPORTS = {module: imports_of(module) for module in TREES.keys() | DECLARATIONS.keys()}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def foreign_private_names(tree):
    """Return the private names that a module imports, or reads without setting them itself."""
    own, used = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Attribute):
            is_on_self = getattr(node.value, "id", "") in ("self", "cls")
            (own if is_on_self else used).add(node.attr)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("getattr", "hasattr"):
            used.add(str(getattr(node.args[1], "value", "")))
    # An underscore before the name of a module only keeps it out of a registry.
    taken = {name.rpartition(".")[2] for name in imported(tree) - TREES.keys()}
    return set(filter(is_private, (used - own) | taken)) - {"_replace", "_asdict", "_fields"}


def assigned_name(statement):
    return getattr(statement.targets[0], "id", "") if isinstance(statement, ast.Assign) else ""


def small_numbers(tree):
    """Return the literals under 1e-3, but for the constants that are named as times."""
    kept = [each for each in tree.body if "_SECONDS" not in assigned_name(each)]
    nodes = [node for statement in kept for node in ast.walk(statement)]
    numbers = [node.value for node in nodes if isinstance(node, ast.Constant)]
    return [number for number in numbers if isinstance(number, float) and 0 < number < 1e-3]


def test_the_layers_name_every_package_and_have_no_cycle():
    assert set(graphlib.TopologicalSorter(LAYERS).static_order()) == set(map(package, IMPORTS))


def test_each_package_imports_only_the_layers_below_it():
    upwards = [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names
        if name.startswith("lpbackend.")
        and package(name) not in LAYERS[package(module)] | {package(module)}
    ]
    assert sorted(upwards) == []


def test_the_backend_never_imports_lpmodel():
    roots = {module: {name.split(".")[0] for name in names} for module, names in IMPORTS.items()}
    assert [module for module in roots if "lpmodel" in roots[module]] == []


def test_no_module_uses_the_private_names_of_another():
    found = {module: foreign_private_names(tree) for module, tree in TREES.items()}
    cimported = {name for module in DECLARATIONS for name in IMPORTS[module] - TREES.keys()}
    assert {module: names for module, names in found.items() if names} == {}
    assert [name for name in cimported if is_private(name.rpartition(".")[2])] == []


def test_every_small_number_is_a_named_tolerance():
    found = {
        module: small_numbers(TREES[module]) for module in TREES.keys() - MAY_HOLD_SMALL_NUMBERS
    }
    assert {module: numbers for module, numbers in found.items() if numbers} == {}
    small = r"\de-(?:0*[4-9]|\d\d)|\b0\.000"
    assert [module for module, text in DECLARATIONS.items() if re.search(small, text)] == []


def test_no_constant_is_defined_twice():
    """In a long list of tolerances, the later one would silently replace the earlier."""
    for module, tree in TREES.items():
        targets = [each for node in tree.body for each in getattr(node, "targets", [])]
        names = [each.id for each in targets if isinstance(each, ast.Name) and each.id.isupper()]
        assert {name for name in names if names.count(name) > 1} == set(), module


def test_the_scan_sees_cimports_and_imports_inside_functions():
    tree = ast.parse("def f():\n    from lpbackend.gpu import devices")
    names = imported(tree, "from lpbackend.mip.data cimport (\n    A,\n)\ncdef int b")
    assert names == {"lpbackend.gpu.devices", "lpbackend.mip.data.A"}


@pytest.mark.parametrize("line", ["from a import _b", "a._b", "self.a._b = 1", "getattr(a, '_b')"])
def test_the_scan_sees_private_names(line):
    assert foreign_private_names(ast.parse(line)) == {"_b"}


def test_the_scan_sees_small_numbers():
    assert small_numbers(ast.parse("x = max(-1e-9, 0.0, 1e-3)\nIDLE_SECONDS = 1e-4")) == [1e-9]
