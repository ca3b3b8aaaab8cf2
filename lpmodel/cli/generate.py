"""Write a random problem with a known answer, or one of the dense families."""

from __future__ import annotations

import argparse

from lpbackend.core.errors import ModelError
from lpmodel.core.named import with_default_names
from lpmodel.files import write_model
from lpmodel.files.formats.base import file_names
from lpmodel.generate import DENSE_FAMILIES, KINDS, dense_family, planted

ROWS, COLUMNS = 20, 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", help=f"the file to write: {file_names()}")
    add("-o", "--output", metavar="FILE", help="another way to name that file")
    add("--rows", type=int, metavar="N", help=f"(default: {ROWS}, or the family's usual)")
    add("--columns", type=int, metavar="N", help=f"(default: {COLUMNS}, or the family's usual)")
    add("--density", type=float, metavar="N", help="the share of nonzeros in A (default: 1)")
    add("--kind", metavar="WORD", help=f"{', '.join(KINDS)} (default: feasible)")
    add("--family", metavar="WORD", help=f"instead of a kind: {', '.join(DENSE_FAMILIES)}")
    add("--seed", type=int, default=0, metavar="N", help="(default: 0)")


def run(arguments: argparse.Namespace) -> int:
    if (arguments.file is None) == (arguments.output is None):
        raise ModelError("lpmodel generate: name one FILE to write (see lpmodel generate --help)")
    path = arguments.output if arguments.file is None else arguments.file
    rows, columns, seed = arguments.rows, arguments.columns, arguments.seed
    given = {key: vars(arguments)[key] for key in ("density", "kind")}
    given = {key: value for key, value in given.items() if value is not None}
    if arguments.family is None:
        shape = ROWS if rows is None else rows, COLUMNS if columns is None else columns
        case = planted(*shape, seed=seed, **given)
        problem, answer = case.problem, f", {case.status}"
        answer += "" if case.objective is None else f", objective {case.objective:.15g}"
    elif given:
        raise ModelError(f"--family cannot be combined with --{next(iter(given))}.")
    else:
        problem, answer = dense_family(arguments.family, rows, columns, seed), ""
    write_model(with_default_names(problem), path)
    print(f"{path}: {problem.A.shape[0]} rows, {problem.A.shape[1]} columns{answer}")
    return 0
