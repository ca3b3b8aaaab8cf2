"""Solve the models in files.

The exit code is 0 for a verdict (optimal, infeasible or unbounded), 1 for a limit, Ctrl-C or a
numerical failure, and 2 for bad input. With several files it is the largest of their codes.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import lpmodel as lp
from lpbackend.core.errors import FormatError, LpError, ModelError
from lpbackend.core.result import Status
from lpbackend.core.tolerances import SHOWN_ROUND_OFF
from lpmodel.api.model import snapshot_of
from lpmodel.cli._arguments import add_model_file, add_solve_options, read_model, solve_options
from lpmodel.cli._output import BAD_INPUT, NO_VERDICT, exit_code, print_error
from lpmodel.files import sink, solutions

SHOWN = 20
# The lines of a summary, with the format of each value.
SUMMARY = {"file": "", "status": "", "proof": "", "objective": ".12g", "bound": ".12g"}
SUMMARY |= {"gap": ".3g", "nodes": "", "iterations": "", "seconds": ".3f"}
EXPLAINED = {
    Status.INFEASIBLE: "which constraints conflict",
    Status.UNBOUNDED: "which variables can grow for ever",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    files = parser.add_argument_group("other files")
    add_solve_options(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="save the solution as .json or .csv")
    add("--json", action="store_true", help="print one JSON object for each file, on one line")
    add("--all", action="store_true", help=f"list all values, not the first {SHOWN} nonzeros")
    add = files.add_argument
    # The destinations differ from `basis` and `start`, which are options of the solve.
    add("--start", dest="start_file", metavar="FILE", help="start from a saved integer solution")
    add("--basis", dest="basis_file", metavar="FILE", help="start from a saved solution's basis")
    add("--timings", metavar="FILE", help="time each step, and save the seconds as CSV")
    add_model_file(parser, "files", files, nargs="+")


def run(arguments: argparse.Namespace) -> int:
    options = solve_options(arguments)
    if len(arguments.files) == 1:
        return _solve_one(arguments.files[0], arguments, options)
    if arguments.output or arguments.timings or arguments.basis_file or arguments.start_file:
        raise ModelError(
            "--output, --timings, --basis and --start need a single FILE. Use --json for several."
        )
    return _solve_several(arguments.files, arguments, options)


def _solve_one(path: str, arguments: argparse.Namespace, options: dict[str, Any]) -> int:
    if arguments.output is not None:
        solutions.check_destination(arguments.output)  # This must not fail after a long solve.
    if arguments.timings is not None:
        sink.check_writable(arguments.timings)
        options["time_steps"] = True
    model = read_model(path, arguments)
    if arguments.basis_file is not None:
        options["basis"] = solutions.read_basis(arguments.basis_file, snapshot_of(model).named)
    if arguments.start_file is not None:
        options["start"] = solutions.read_values(arguments.start_file, snapshot_of(model).named)
    try:
        solution = model.optimize(**options)
    except LpError as error:
        raise LpError(f"{path}: {error}") from None
    try:
        if arguments.output is not None:
            solution.write(arguments.output)
        if arguments.timings is not None:
            sink.write_lines(arguments.timings, solution.stats.to_csv().splitlines())
    finally:  # The solution is printed even if it cannot be saved.
        _print_solution(solution, arguments, {})
    _point_to_explain(path, solution, arguments)
    return exit_code(solution.status)


def _solve_several(paths: list[str], arguments: argparse.Namespace, options: dict[str, Any]) -> int:
    unread: dict[int, LpError | None] = dict.fromkeys(range(len(paths)))

    def models() -> Iterator[lp.Model]:
        for position, path in enumerate(paths):
            if stop.is_set():
                return
            try:
                model = read_model(path, arguments)
            except FormatError as error:
                unread[position] = error
            else:
                del unread[position]
                yield model

    with _stop_request() as stop:
        solved = iter(lp.solve_many(models(), callback=lambda _: stop.is_set(), **options))
    outcomes = [unread[k] if k in unread else next(solved) for k in range(len(paths))]
    return max(_print_outcome(*pair, arguments) for pair in zip(paths, outcomes, strict=True))


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into an event, so that the results found so far are still printed."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def request_stop(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, earlier)

    earlier = signal.signal(signal.SIGINT, request_stop)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, earlier)


def _print_outcome(
    path: str, outcome: lp.Solution | LpError | None, arguments: argparse.Namespace
) -> int:
    """Print the result for one of several files. None is a file that Ctrl-C came before."""
    if isinstance(outcome, lp.Solution):
        _print_solution(outcome, arguments, {"file": path})
        _point_to_explain(path, outcome, arguments)
        return exit_code(outcome.status)
    record = {"file": path, "status": "interrupted", "objective": None}
    if outcome is not None:
        message = str(outcome) if isinstance(outcome, FormatError) else f"{path}: {outcome}"
        print_error(message)
        record |= {"status": "error", "error": message}
    print(json.dumps(record) if arguments.json else f"{path}: {record['status']}")
    return NO_VERDICT if outcome is None else BAD_INPUT


def _print_solution(
    solution: lp.Solution, arguments: argparse.Namespace, lead: dict[str, str]
) -> None:
    from lpmodel.display.solutions import shown_bound, shown_objective, shown_point, status_text

    record: dict[str, Any] = lead | solutions.solution_record(solution)
    if arguments.json:
        print(json.dumps(record))
        return
    if record["objective"] is not None:  # What people read has no round-off; JSON has every bit.
        values = dict(zip(record["variables"], shown_point(solution).tolist(), strict=True))
        record |= {"objective": shown_objective(solution), "variables": values}
        if record.get("bound") is not None:
            record |= {"bound": shown_bound(solution), "gap": _shown_gap(record["gap"])}
    if lead and not arguments.all:
        objective = "" if record["objective"] is None else f", objective {record['objective']:.12g}"
        effort = f"{record['iterations']} iterations, {record['seconds']:.3f} s"
        print(f"{record['file']}: {status_text(solution)}{objective} ({effort})")
    else:
        print(*_summary(record), *_values(record["variables"], arguments.all), sep="\n")


def _shown_gap(gap: float | None) -> float | None:
    return 0.0 if gap is not None and gap <= SHOWN_ROUND_OFF else gap


def _point_to_explain(path: str, solution: lp.Solution, arguments: argparse.Namespace) -> None:
    """Print the next step to standard error, where it disturbs no program that reads results."""
    if solution.status in EXPLAINED and not arguments.json:
        file = f'"{path}"' if os.name == "nt" else shlex.quote(path)
        flag = " --relax" if getattr(arguments, "relax", False) else ""
        print(end="", flush=True)  # The hint follows the result, also when both go to one pipe.
        print_error(f"To see {EXPLAINED[solution.status]}, run: lpmodel explain {file}{flag}")


def _summary(record: dict[str, Any]) -> Iterator[str]:
    for key, layout in SUMMARY.items():
        if record.get(key) is not None:
            yield f"{key + ':':<12}{record[key]:{layout}}"
    if "recoveries" in record:
        yield f"recoveries: {', '.join(record['recoveries'])}"


def _values(values: dict[str, float], show_all: bool) -> Iterator[str]:
    nonzero = [name for name, value in values.items() if value]
    shown = list(values) if show_all else nonzero[:SHOWN]
    labels = [name if name.isprintable() else repr(name) for name in shown]
    width = min(max(map(len, labels), default=0), 40)
    if shown:
        yield ""
    for name, label in zip(shown, labels, strict=True):
        yield f"{label:<{width}}  {values[name]:.12g}"
    if len(shown) < len(nonzero):
        yield f"... and {len(nonzero) - len(shown)} more nonzero values; --all lists them"
    elif len(shown) < len(values):
        yield f"({'the other' if shown else 'all'} variables are 0)"
