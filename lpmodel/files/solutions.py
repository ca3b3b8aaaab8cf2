"""Solutions as JSON and CSV, and a saved solution as the start of another solve."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lpbackend.core.errors import FormatError, NoSolutionError
from lpbackend.core.result import Basis, BasisStatus, Status
from lpbackend.core.types import Reals
from lpmodel.core.base_solution import BaseSolution, has_point, snapshot_of
from lpmodel.core.named import NamedProblem
from lpmodel.files.paths import FilePath, extensions, path_text
from lpmodel.files.sink import check_writable, write_lines
from lpmodel.files.source import MAX_BYTES, load_bytes

FORMAT = "lpmodel-solution/1"
BASIS_WORDS = {status.value: status.name.lower() for status in BasisStatus}
# A spreadsheet runs a cell that starts with one of these as a formula. An apostrophe before it
# prevents that, so a name's own apostrophe needs one too.
FORMULA_STARTS = (*"=+-@'\t\r\n", *"＝＋－＠")


def write_solution(solution: BaseSolution, path: FilePath) -> None:
    """Save a solution as JSON or CSV, by the extension of `path`."""
    path = path_text(path)
    check_destination(path)
    if extensions(path)[0] == "csv":
        write_lines(path, map(_csv_line, _csv_rows(solution)))
    else:
        record = {"format": FORMAT} | solution_record(solution) | _basis_record(solution)
        write_lines(path, [json.dumps(record, indent=1)])


def check_destination(path: str) -> None:
    if extensions(path)[0] not in ("json", "csv"):
        raise FormatError(f"{path}: a solution is saved as .json or .csv")
    check_writable(path)


def solution_record(solution: BaseSolution) -> dict[str, Any]:
    """Return a solution as plain data, by name. What the solve did not find is None or empty."""
    named = snapshot_of(solution).named
    columns, rows = list(named.column_names), list(named.row_names)
    steps = solution.stats.seconds
    point = _by_name(columns, _known(solution, "x"))
    record: dict[str, Any] = {
        "status": str(solution.status),
        "objective": _finite(_known(solution, "objective")),
        "iterations": int(solution.iterations),
        "seconds": steps.get("total", sum(steps.values())),
        "variables": {} if solution.status == Status.UNBOUNDED else point,
        "duals": _by_name(rows, _known(solution, "row_duals")),
        "reduced_costs": _by_name(columns, _known(solution, "reduced_costs")),
    }
    if solution.stats.proof == "loose":
        record["proof"] = "loose"
    if solution.stats.recoveries:
        record["recoveries"] = list(solution.stats.recoveries)
    if solution.nodes is not None:
        record |= {"bound": _finite(solution.bound), "gap": _finite(solution.gap)}
        record["nodes"] = int(solution.nodes)
    if solution.farkas is not None:
        record["farkas"] = _by_name(rows, solution.farkas)
    if solution.ray is not None:
        record |= {"ray": _by_name(columns, solution.ray), "ray_start": point}
    return record


def _known(solution: BaseSolution, field: str) -> Any:
    with suppress(NoSolutionError):
        return getattr(solution, field)
    return None


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None  # JSON has no inf


def _by_name(names: list[str], values: Reals | None) -> dict[str, float]:
    return {} if values is None else dict(zip(names, (values + 0.0).tolist(), strict=True))


def _basis_record(solution: BaseSolution) -> dict[str, Any]:
    basis, named = solution.basis, snapshot_of(solution).named
    if basis is None:
        return {}
    parts = {
        "variables": zip(named.column_names, basis.columns.tolist(), strict=True),
        "constraints": zip(named.row_names, basis.rows.tolist(), strict=True),
    }
    return {"basis": {key: {n: BASIS_WORDS[c] for n, c in part} for key, part in parts.items()}}


def _csv_rows(solution: BaseSolution) -> Iterator[Sequence[Any]]:
    named, record = snapshot_of(solution).named, solution_record(solution)
    levels = named.program.matrix.times(solution.x) if has_point(solution) else None
    activities = _by_name(list(named.row_names), levels)
    yield "kind", "name", "value", "dual"
    yield "status", record["status"], None, None
    if "proof" in record:
        yield "proof", record["proof"], None, None
    yield "objective", _as_text(named.objective_name), record["objective"], None
    for name, value in record["variables"].items():
        yield "variable", _as_text(name), value, record["reduced_costs"].get(name)
    for name, value in activities.items():
        yield "constraint", _as_text(name), value, record["duals"].get(name)
    for proof in ("farkas", "ray", "ray_start"):
        for name, value in record.get(proof, {}).items():
            yield proof, _as_text(name), value, None


def _as_text(name: str) -> str:
    is_risky = name.startswith(FORMULA_STARTS) or name.lstrip().startswith(FORMULA_STARTS)
    return "'" + name if is_risky else name


def _csv_line(cells: Sequence[Any]) -> str:
    # Where cells are split at semicolons or tabs, those in a name could begin a formula.
    splits = ";" in cells[1] or "\t" in cells[1]
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def read_basis(path: str, named: NamedProblem) -> Basis:
    """Return a saved basis, matched by name. New columns are nonbasic, and new rows basic."""
    saved, codes = _saved(path, "basis"), {word: code for code, word in BASIS_WORDS.items()}
    try:
        columns = [codes[saved["variables"].get(name, "at_lower")] for name in named.column_names]
        rows = [codes[saved["constraints"].get(name, "basic")] for name in named.row_names]
    except (KeyError, TypeError, AttributeError):
        raise FormatError(f"{path}: the basis is damaged") from None
    return Basis(np.array(columns, dtype=np.int8), np.array(rows, dtype=np.int8))


def read_values(path: str, named: NamedProblem) -> Reals:
    """Return the saved value of each column, matched by name; NaN where there is none."""
    saved = _saved(path, "variables")
    try:
        return np.array([float(saved.get(name, math.nan)) for name in named.column_names])
    except (ValueError, TypeError, OverflowError):
        raise FormatError(f"{path}: the value of a variable is not a number") from None


def _saved(path: str, key: str) -> dict[str, Any]:
    try:
        record = json.loads(load_bytes(path, MAX_BYTES))
    except FormatError:
        raise
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise FormatError(f"{path}:{line}: this is not a solution saved as JSON") from None
    if not isinstance(record, dict) or record.get("format", FORMAT) != FORMAT:
        raise FormatError(f"{path}:1: the format is not {FORMAT}")
    part = record.get(key)
    if not part or not isinstance(part, dict):
        raise FormatError(f"{path}: the saved solution has no {key}")
    return part
