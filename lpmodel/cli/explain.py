"""Solve a model and say why the answer is what it is.

Prints the sensitivity table of an optimum, a conflict and the least violation of an infeasible
model, or the direction in which an unbounded one improves. Bad scaling is flagged in each case.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from lpbackend.core.errors import LpError, NoSolutionError
from lpbackend.core.result import Status
from lpmodel.cli._arguments import add_reader_options, add_solve_options, read_model, solve_options
from lpmodel.cli._output import exit_code

if TYPE_CHECKING:
    from lpmodel.modelling import Model
    from lpmodel.solution import Solution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an MPS or LP file, compressed or not")
    add_reader_options(parser)
    add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = solve_options(arguments)
    model = read_model(arguments.file, arguments)
    try:
        solution = model.optimize(**options)
    except LpError as error:
        raise LpError(f"{arguments.file}: {error}") from None
    if solution.status == Status.INFEASIBLE:
        _explain_infeasible(model, solution, options)
    else:
        print(solution.report())
    return exit_code(solution.status)


def _explain_infeasible(model: Model, solution: Solution, options: dict[str, Any]) -> None:
    print(f"{model.name}: infeasible", *solution.report().warnings, sep="\n\n", flush=True)
    for explanation in (model.conflict, model.least_violation):
        try:
            print(f"\n{explanation(**options)}", flush=True)
        except NoSolutionError as error:  # the verdict stands without it
            print(f"\n{error}")
