"""Pickles name public modules only, so that moving a class cannot break them."""

import copy
import inspect
import pickle
import pickletools
import subprocess
import sys
import traceback
import typing

import cloudpickle
import numpy as np
import numpy.typing
import pytest

import lpmodel as lp
from lpmodel import moved
from tests.compatibility import interface, samples
from tests.compatibility.record import RELEASES

COMPILED = ("Constraint", "Expression", "Variable", "_Entries", "_Lines")


@pytest.fixture(scope="module")
def objects():
    """Return the samples, and objects in the states that only use brings about."""
    model, handles = samples.transport()
    ship, solution, steps = handles["variables"], model.optimize(), samples.workshop().steps()
    report, exact = solution.report(), solution.exact()
    assert steps._repr_html_() and str(report) and str(exact)
    return samples.objects() | {
        "used": [model, solution, steps, report, exact, steps[0], steps[0].tableau],
        "readings": [ship.upper, ship.upper + 1],
        "rearranged": [ship.reshape(6), ship.T, ship["lyon", :], model.add_variables(4)[1:3]],
        "more errors": [
            samples.raised(lambda: ship["rome", "nice"]),
            samples.raised(lambda: lp.Problem([object()], [[1]], 0, 1)),
        ],
        "exact_problem": lp.solve(lp.Problem([1], [[3]], 1, 2)).exact(),
        "functions": [lp.solve, lp.read, lp.sum, lp.Model, lp.generate.planted],
    }


def modules_named(data):
    """Return the modules from which a pickle takes a class or a function."""
    found, pushed, memo = set(), [], []
    for opcode, argument, _ in pickletools.genops(data):
        if opcode.name == "GLOBAL":
            found.add(argument.split()[0])
        elif opcode.name == "STACK_GLOBAL":
            found.add(pushed[-2])
        if opcode.name == "MEMOIZE":
            memo.append(pushed[-1])
        elif opcode.name.endswith("BINGET") and memo:
            pushed.append(memo[argument])
        elif opcode.name != "FRAME":
            pushed.append(argument)
    return found


@pytest.mark.parametrize("protocol", [2, 5])
@pytest.mark.parametrize("pickler", [pickle, cloudpickle])
def test_pickles_name_only_public_modules(objects, pickler, protocol):
    for name, item in objects.items():
        data = pickler.dumps(item, protocol)
        ours = {module for module in modules_named(data) if module.startswith("lp")}
        assert ours and ours <= set(interface.PUBLIC_MODULES), name
        assert samples.describe(pickle.loads(data)) == samples.describe(item), name


def test_deep_copies_are_whole(objects):
    for name, item in objects.items():
        assert samples.describe(copy.deepcopy(item)) == samples.describe(item), name


def test_each_stable_name_leads_to_what_bears_it():
    for stable in moved.PLACES:
        item = moved.find(stable)
        assert stable in COMPILED or f"{item.__module__}.{item.__qualname__}" == f"lpmodel.{stable}"


def test_public_names_report_a_public_module():
    for name, item in interface.exported().items():
        if callable(item) and item.__name__ not in COMPILED:
            assert f"{item.__module__}.{item.__qualname__}" == name
    error = samples.raised(lambda: samples.workshop(order=9).optimize().x)
    assert traceback.format_exception_only(error)[0].startswith("lpmodel.NoSolutionError: ")


def test_introspection_still_works():
    assert "def optimize(" in inspect.getsource(lp.Model.optimize)
    assert "def solve(" in inspect.getsource(lp.solve)
    assert typing.get_type_hints(lp.Basis)["rows"] == numpy.typing.NDArray[np.int8]


def in_a_fresh_process(data):
    """Open a pickle before anything is imported, and return it pickled anew."""
    code = "import pickle, sys; pickle.dump(pickle.load(sys.stdin.buffer), sys.stdout.buffer)"
    return subprocess.run([sys.executable, "-c", code], input=data, stdout=-1, check=True).stdout


@pytest.mark.parametrize("name", ["statuses", "solved_model"])
def test_a_released_pickle_opens_in_a_fresh_process_and_takes_stable_names(name):
    old = (RELEASES / "83b0100" / "pickles" / f"{name}.pickle").read_bytes()
    new = in_a_fresh_process(old)
    assert {module for module in modules_named(new) if module.startswith("lp")} == {"lpmodel"}
    assert samples.describe(pickle.loads(new)) == samples.describe(pickle.loads(old))


def test_a_new_pickle_opens_in_a_fresh_process(objects):
    back = pickle.loads(in_a_fresh_process(pickle.dumps(objects["used"])))
    assert samples.describe(back) == samples.describe(objects["used"])
