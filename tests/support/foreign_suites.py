"""Run another package's own tests, from where it is installed, with lpmodel as its solver.

This module is also the pytest plug-in of that run. It puts lpmodel in the place of the solver under
test before the suite is imported.
"""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[2]


def outcomes(package, folder, *arguments):
    """Return the names of the tests that passed, and the message of each that failed."""
    (folder / "pytest.ini").write_text("[pytest]\n")
    command = [sys.executable, "-m", "pytest", "-q", "--noconftest", "--junitxml=report.xml"]
    command += ["-c", "pytest.ini", "-p", __name__, f"--stand-in={package}", "--pyargs", *arguments]
    path = os.pathsep.join([str(ROOT), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stdout[-3000:] + done.stderr[-3000:]
    passed, failed = set(), {}
    for case in ElementTree.parse(folder / "report.xml").iter("testcase"):
        owner = case.get("classname").rpartition(".")[2]
        name = f"{owner}.{case.get('name')}" if owner.startswith("Test") else case.get("name")
        if faults := [*case.iter("failure"), *case.iter("error")]:
            failed[name] = faults[0].get("message")
        elif case.find("skipped") is None:
            passed.add(name)
    return passed, failed


def pytest_addoption(parser):
    parser.addoption("--stand-in", choices=["scipy", "pyomo"])


def pytest_configure(config):
    if config.getoption("--stand-in") == "scipy":
        import scipy.optimize

        import lpmodel

        scipy.optimize.linprog, scipy.optimize.milp = lpmodel.linprog, lpmodel.milp
    else:
        import pyomo.environ
        from pyomo.contrib.solver.common.factory import SolverFactory
        from pyomo.contrib.solver.solvers import highs

        from lpmodel.plugins.pyomo import ClassicSolver, Solver

        highs.Highs = Solver
        SolverFactory.register("highs", doc="lpmodel")(Solver, ClassicSolver)
        assert isinstance(pyomo.environ.SolverFactory("highs"), Solver)
