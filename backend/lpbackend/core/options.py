"""The options of a solve.

A field of `Options` declares an option's name, type, default, check and help. `parse_options` and
the command line read those declarations from `OPTIONS`. An option whose values are the rules of a
registry names it in its check, as in `Choice("auto", rules=PRICING_RULES)`.
"""

# ruff: noqa: RUF009 (`option` returns a field, not a shared default)

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypedDict

from lpbackend.core import option_checks as checks
from lpbackend.core.errors import ModelError
from lpbackend.core.option_checks import Choice, Count, Number, Subset, switch
from lpbackend.core.registry import (
    BRANCHING_RULES,
    NODE_SELECTION_RULES,
    PRICING_RULES,
    RATIO_TESTS,
    SEPARATORS,
    START_METHODS,
)
from lpbackend.core.result import Basis, Progress
from lpbackend.core.suggestions import nearest, plain
from lpbackend.core.tolerances import DEFAULT_MIP_GAP, DEFAULT_TOLERANCE, TOLERANCE_RANGE
from lpbackend.core.types import Reals

Callback = Callable[[Progress], object]

ENGINE = Choice("auto", "dense", "sparse", "tableau")
METHOD = Choice("auto", "primal", "dual", rules=START_METHODS)
ARRAYS = Choice("auto", "numpy", "torch")
PRICING = Choice("auto", rules=PRICING_RULES)
RATIO_TEST = Choice("auto", rules=RATIO_TESTS)
PLACE = Choice("auto", "host", "device")
BRANCHING = Choice(rules=BRANCHING_RULES)
NODE_SELECTION = Choice(rules=NODE_SELECTION_RULES)
TOLERANCE = Number(*TOLERANCE_RANGE)
ANY_NUMBER = Number(-math.inf)
# What Gurobi, CPLEX, HiGHS, CBC, GLPK, SciPy, PuLP, Pyomo, CVXPY and Python-MIP call our options,
# without case and separators.
FOREIGN_NAMES = {
    "time_limit": "timelim tilim tmlim maxtime maxseconds maxtimeinseconds seconds sec timeout",
    "iteration_limit": "maxiter maxiters maxit maxiterations itlim iterlimit simplexiterationlimit",
    "node_limit": "maxnodes mipmaxnodes nodelim",
    "mip_gap": "gap gaprel relgap miprelgap ratiogap fracgap maxmipgap relativegap",
    "mip_absolute_gap": "gapabs absgap mipgapabs mipabsgap allowablegap maxmipgapabs absolutegap",
    "solution_limit": "sollim maxsolutions maxsol mipmaximprovingsols",
    "cutoff": "objectivebound cutup objcutoff",
    "seed": "randomseed randseed randomcbcseed randomstate",
    "verbose": "msg disp tee outputflag logtoconsole loglevel logoutput msglev verbosity",
    "feasibility_tolerance": "feasibilitytol feastol primalfeasibilitytolerance primaltolerance",
    "optimality_tolerance": "optimalitytol opttol dualfeasibilitytolerance dualtolerance",
    "threads": "numthreads nthreads",
    "workers": "numworkers numsearchworkers",
    "start": "warmstart mipstart x0",
    "scale": "scaleflag scaling",
    "crossover": "runcrossover",
    "method": "lpmethod algorithm",
}


class Option(NamedTuple):
    """The declaration of one option. One whose default is None also takes None."""

    default: Any
    check: Callable[[str, Any], Any]
    help: str


def option(default: Any, check: Callable[[str, Any], Any], help: str) -> Any:
    return field(default=default, metadata={"option": Option(default, check, help)})


@dataclass(slots=True)
class Options:
    """Checked options. None means no limit, or a choice left to the solver.

    `start` has one value for each column, and NaN where the user gave none.
    """

    engine: str = option("auto", ENGINE, "how the basis is kept")
    tableau: str = option("condensed", Choice("condensed", "full"), "the tableau engine's form")
    method: str = option("auto", METHOD, "the method that solves an LP")
    crossover: bool = option(True, switch, "take an interior or first-order point to a vertex")
    device: str = option("auto", checks.device_name, "where products run: auto, cpu, cuda, cuda:N")
    arrays: str = option("auto", ARRAYS, "who does the dense products on the CPU")
    pricing: str = option("auto", PRICING, "the rule that chooses a pivot")
    ratio_test: str = option("auto", RATIO_TEST, "the rule that limits a step")
    pricing_on: str = option("auto", PLACE, "where pricing runs on a GPU solve")
    ratio_test_on: str = option("auto", PLACE, "where the ratio test runs on a GPU solve")
    pricing_threshold: int | None = option(None, Count(), "the least length priced on a GPU")
    ratio_test_threshold: int | None = option(None, Count(), "the least length tested on a GPU")
    presolve: bool = option(True, switch, "simplify the problem first")
    scale: bool = option(True, switch, "scale rows and columns")
    basis: Basis | None = option(None, checks.basis_object, "the basis to start from")
    time_limit: float | None = option(None, Number(), "stop after this many seconds")
    iteration_limit: int | None = option(None, Count(), "stop after this many pivots")
    feasibility_tolerance: float = option(DEFAULT_TOLERANCE, TOLERANCE, "the primal error allowed")
    optimality_tolerance: float = option(DEFAULT_TOLERANCE, TOLERANCE, "the dual error allowed")
    threads: int | None = option(None, Count(1), "the most threads to use")
    seed: int = option(0, Count(), "changes every random choice")
    verbose: bool = option(False, switch, "log progress to standard error")
    callback: Callback | None = option(None, checks.function, "gets the progress; True stops")
    time_steps: bool = option(False, switch, "time each step of the pivots")
    mip_gap: float = option(DEFAULT_MIP_GAP, Number(), "stop an integer solve at this relative gap")
    mip_absolute_gap: float | None = option(None, Number(), "stop it at this absolute gap")
    cutoff: float | None = option(None, ANY_NUMBER, "seek only integer points at least this good")
    node_limit: int | None = option(None, Count(), "stop after this many nodes")
    solution_limit: int | None = option(None, Count(1), "stop after this many improving points")
    relax: bool = option(False, switch, "ignore integrality")
    branching: str = option("reliability", BRANCHING, "the rule that chooses a branching variable")
    node_selection: str = option("best_estimate", NODE_SELECTION, "the rule that chooses a node")
    cuts: bool | tuple[str, ...] = option(True, Subset(rules=SEPARATORS), "the families of cuts")
    start: Reals | None = option(None, checks.point, "a first point for an integer solve")
    workers: int = option(1, Count(1), "how many workers search the tree")
    devices: tuple[str, ...] | None = option(None, checks.device_list, "the workers' devices")


class SolveOptions(TypedDict, total=False):
    """The keywords of a solve as a user may write them, for editors and type checkers.

    They cannot read `Options`, so a test holds the two to the same names and types.
    """

    engine: str
    tableau: str
    method: str
    crossover: bool
    device: object  # A name or a torch.device.
    arrays: str
    pricing: str
    ratio_test: str
    pricing_on: str
    ratio_test_on: str
    pricing_threshold: float | None
    ratio_test_threshold: float | None
    presolve: bool
    scale: bool
    basis: Basis | None
    time_limit: float | None
    iteration_limit: float | None  # A count may be written as 1e6, or be infinite.
    feasibility_tolerance: float
    optimality_tolerance: float
    threads: int | None
    seed: int
    verbose: bool
    callback: Callback | None
    time_steps: bool
    mip_gap: float
    mip_absolute_gap: float | None
    cutoff: float | None
    node_limit: float | None
    solution_limit: float | None
    relax: bool
    branching: str
    node_selection: str
    cuts: bool | Collection[str]
    start: object  # An array, a Solution, or a dict from variables to values.
    workers: int
    devices: Collection[object] | None


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Options)}
DEFAULTS = {name: declared.default for name, declared in OPTIONS.items()}
_OUR_NAME = {word: ours for ours, words in FOREIGN_NAMES.items() for word in words.split()}
_COMPOUND_NAMES = {plain(name): name for name in DEFAULTS if "_" in name}


def choices(name: str) -> tuple[str, ...]:
    """Return every word that an option takes, or none if it is not a choice."""
    check = OPTIONS[name].check
    return check.choices() if isinstance(check, Choice) else ()


def parse_options(given: Mapping[str, Any]) -> Options:
    """Return the options that a user's keywords stand for, or raise `ModelError`."""
    checked: dict[str, Any] = {}
    for name, value in given.items():
        if name not in OPTIONS:
            raise ModelError(f"Unknown option {name!r}.{suggest_option(name, OPTIONS)}")
        default, check, _ = OPTIONS[name]
        checked[name] = None if value is None and default is None else check(name, value)
    return Options(**checked)


def suggest_option(name: object, valid: Collection[str]) -> str:
    """Like `suggest`, but it knows other solvers' names, and lists the options if none is near."""
    ours = _OUR_NAME.get(plain(str(name)), "")
    near = nearest(ours, valid) or nearest(str(name), valid)
    return f" Did you mean {near!r}?" if near else f" The options are {', '.join(sorted(valid))}."


def option_spelt(name: str) -> str | None:
    """Return the option that a name plainly is: `threads` or `TimeLimit`, but not `Threads`."""
    if name.startswith("_"):
        return None
    return name if name in DEFAULTS else _COMPOUND_NAMES.get(plain(name))
