"""Show the simplex method on a small model, one tableau at a time.

The exit code is 0 for a verdict (optimal, infeasible or unbounded), 1 for a limit, and 2 for bad
input.
"""

from __future__ import annotations

import argparse

from lpbackend.core.errors import ModelError
from lpbackend.core.options import choices
from lpmodel.cli._arguments import add_model_file, number, solve_options
from lpmodel.cli._output import exit_code
from lpmodel.files import read_named
from lpmodel.files.paths import path_text
from lpmodel.files.sink import write_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_model_file(parser)
    add("--html", metavar="FILE", help="save a page with back and next buttons, and print no steps")
    add("-o", "--output", metavar="FILE", help="save the steps as .html or .txt, and print none")
    text = "compute in fractions (default: for a small model)"
    add("--exact", action=argparse.BooleanOptionalAction, help=text)
    for flag, metavar, kind, text in (
        ("--tableau", "WORD", str, "condensed (the default) or full"),
        ("--pricing", "WORD", str, f"{', '.join(choices('pricing'))} (default: auto, Dantzig's)"),
        ("--iteration-limit", "N", number, "stop after this many pivots (default: 2000)"),
        ("--time-limit", "N", number, "stop after this many seconds"),
    ):
        add(flag, metavar=metavar, type=kind, help=text, default=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    from lpmodel.steps import trace
    from lpmodel.steps.record import outcome_text, paragraphs

    options = solve_options(arguments)
    named = read_named(arguments.file, max_bytes=arguments.max_bytes)
    try:
        steps = trace(named, exact=arguments.exact, **options)
    except ModelError as error:
        raise ModelError(f"{arguments.file}: {error}") from None
    if arguments.html is not None:
        write_lines(path_text(arguments.html), [steps.to_html()])
    if arguments.output is not None:
        steps.write(arguments.output)
    if arguments.html is None and arguments.output is None:
        for paragraph in paragraphs(steps):
            print(paragraph)
    else:
        print(f"Result: {outcome_text(steps)}")
    return exit_code(steps.status)
