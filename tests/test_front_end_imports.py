"""The imports of `lpmodel` go one way, and no module reads another's private names."""

import ast
import graphlib
from pathlib import Path

import pytest

import lpmodel

ROOT = Path(lpmodel.__file__).parent
# From the bottom up, each with the parts of the backend that it may import besides `core`.
LAYERS = {
    "core": (),
    "display": (),
    "modelling": ("lpbackend.solve",),
    "files": ("lpbackend.reformulation",),
    "exact": ("lpbackend.exact",),
    "explain": (
        "lpbackend.solve",
        "lpbackend.reformulation",
        "lpbackend.lp.checks",
        "lpbackend.lp.tableau_view",
    ),
    "steps": ("lpbackend.exact",),
    "batch": ("lpbackend.batch", "lpbackend.gpu", "lpbackend.lp.placement"),
    "generate": (),
    "nn": (),
    "scipy_interface": ("lpbackend.solve",),
    "api": (
        "lpbackend.solve",
        "lpbackend.exact.program",
        "lpbackend.calibration",
        "lpbackend.reformulation",
        "lpbackend.mip",
        "lpbackend.survey",
        "lpbackend.gpu",
        "lpbackend.lp.placement",
    ),
    "moved": ("lpbackend.moved",),
    "": (),
    "plugins": (),
    "cli": (),
    "__main__": (),
}
FOREIGN = {"_repr_html_", "_repr_latex_", "_values"}  # These belong to IPython and torch.


def module_name(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in ROOT.rglob("*.py")}


def layer(module):
    return [*module.split("."), ""][1]


def imported(tree):
    """Yield each module imported, also inside functions and for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in TREES or node.module.startswith("lpbackend") else node.module


IMPORTS = {module: set(imported(tree)) for module, tree in TREES.items()}


def test_no_module_imports_a_higher_layer():
    rank = list(LAYERS).index
    upwards = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others & TREES.keys()
        if rank(layer(other)) > rank(layer(module))
    ]
    assert upwards == []


def test_there_is_no_cycle():
    graph = {module: others & TREES.keys() for module, others in IMPORTS.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == TREES.keys()


def test_only_the_top_imports_by_name_which_could_hide_a_cycle():
    users = {layer(module) for module in TREES if "importlib" in IMPORTS[module]}
    assert users <= {"", "moved", "cli"}


def test_each_layer_imports_only_its_parts_of_the_backend():
    stray = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if other.startswith("lpbackend")
        and not f"{other}.".startswith(
            tuple(f"{part}." for part in ("lpbackend.core", *LAYERS[layer(module)]))
        )
    ]
    assert stray == []


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in FOREIGN


def is_on_self(attribute):
    return ast.unparse(attribute.value) in ("self", "cls", "super()")


def defined(tree):
    """Yield the names of a module's functions, variables, and the members of its classes."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield from [node.attr] * is_on_self(node)
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__slots__":
            yield from ast.literal_eval(node.value)


def used(tree):
    """Yield the names that a module takes from others. What a class inherits is its own."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and not is_on_self(node):
            yield node.attr
        elif isinstance(node, ast.ImportFrom):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "hasattr"):
            yield str(getattr(node.args[1], "value", ""))


def trespasses(trees):
    """Return the private names that one module defines, and another uses without defining them."""
    own = {module: set(filter(is_private, defined(tree))) for module, tree in trees.items()}
    private = set().union(*own.values())
    found = {module: private.intersection(used(trees[module])) - own[module] for module in trees}
    return {module: names for module, names in found.items() if names}


def test_no_module_uses_the_private_names_of_another():
    assert trespasses(TREES) == {}


@pytest.mark.parametrize("line", ["a._cells", "getattr(a, '_cells')", "from owner import _cells"])
def test_the_use_of_a_private_name_is_found(line):
    trees = {"owner": ast.parse("class Array:\n    _cells: int"), "user": ast.parse(line)}
    assert trespasses(trees) == {"user": {"_cells"}}
