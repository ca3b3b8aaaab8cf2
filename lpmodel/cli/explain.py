"""Solve a model and say why the answer is what it is.

Prints the sensitivity table of an optimum, a conflict and the least violation of an infeasible
model, or the direction in which an unbounded one improves. Bad scaling is flagged in each case.
"""

from __future__ import annotations

import argparse
from typing import Any

from lpbackend.core.errors import LpError, NoSolutionError
from lpbackend.core.result import Status
from lpmodel import Model, Solution
from lpmodel.cli._arguments import add_model_file, add_solve_options, read_model, solve_options
from lpmodel.cli._output import exit_code


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add_solve_options(parser)
    add_model_file(parser)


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
        except NoSolutionError as error:  # The status holds without its explanation.
            print(f"\n{error}")
