"""What the statements of an MPS or LP file mean: defaults, repeats, ranges and bounds."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import compress
from math import inf

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import INFINITE_BOUND, Program
from lpbackend.core.types import Indices, Reals
from lpmodel.core.inputs.dense import finite_number
from lpmodel.core.named import NamedProblem
from lpmodel.files.errors import LineError, quoted
from lpmodel.files.parsed_model import ParsedModel, Records, Statements
from lpmodel.files.portability import TOP_COMMENTS, undo_notes
from lpmodel.files.specials import stated_specials, with_distinct_set_names
from lpmodel.modelling.storage.buffers import by_column

Mask = NDArray[np.bool_]
FIRST_WORD = re.compile(TOP_COMMENTS.pattern + rb"([A-Za-z]*)")


def first_word(text: bytearray) -> str:
    """Return the first word after the comments at the top, in lower case."""
    return opening[1].decode().lower() if (opening := FIRST_WORD.match(text)) else ""


def read_with(
    parse: Callable[[bytearray], ParsedModel], text: bytearray, warn: Callable[[int, str], None]
) -> NamedProblem:
    """Parse a text, assemble its model, and undo the changes that its notes record."""
    parsed = parse(text)
    named = with_distinct_set_names(undo_notes(_assemble(parsed), text))
    for line, cause in parsed.warnings.values():
        warn(line, cause)
    return named


def _assemble(parsed: ParsedModel) -> NamedProblem:
    """Return the model that a file states, and add to its warnings."""
    is_kept = _constraints(parsed)
    cost, matrix = _coefficients(parsed, is_kept)
    row_lower, row_upper, offset = _row_bounds(parsed)
    lower, upper, integer = _column_bounds(parsed)
    row_names = list(compress(parsed.rows.names(), is_kept.tolist()))
    objective_name = parsed.rows.name(parsed.objective) if parsed.objective >= 0 else ""
    sense = -1.0 if parsed.maximize else 1.0
    offset = sense * finite_number("the constant of the objective", offset) + 0.0
    bounds = row_lower[is_kept], row_upper[is_kept], lower, upper
    integer_mask = integer if integer.any() else None
    program = Program(sense * cost + 0.0, matrix, *bounds, offset, integer_mask, sense)
    program.specials = stated_specials(parsed, program, is_kept)
    names = parsed.columns.names(), with_missing_names(row_names)
    titles = parsed.name or "model", objective_name or "objective"
    return NamedProblem(program, *names, *titles, None, [name for _, name in parsed.sets])


def _constraints(parsed: ParsedModel) -> Mask:
    """Mark the rows that are constraints of the model: all but the objective and the user cuts."""
    is_kept: Mask = np.arange(parsed.rows.count) != parsed.objective
    cuts = parsed.user_cuts.statements()
    if count := len(cuts.row):
        is_kept[cuts.row] = False
        rows = "1 user cut is" if count == 1 else f"{count} user cuts are"
        parsed.warn("cuts", cuts.line[0], f"{rows} skipped; valid cuts do not change the optimum")
    return is_kept


def with_missing_names(names: list[str]) -> list[str]:
    if all(names):
        return names
    taken = set(names)
    for row, name in enumerate(names):
        if not name:
            names[row] = f"r{row}"
            while names[row] in taken:
                names[row] += "_"
    return names


def _coefficients(parsed: ParsedModel, is_kept: Mask) -> tuple[Reals, SparseMatrix]:
    """Return the costs and the matrix."""
    rows, columns, values = _summed_entries(parsed)
    is_cost = rows == parsed.objective
    cost = np.zeros(parsed.columns.count)
    cost[columns[is_cost]] = values[is_cost]
    kept = is_kept[rows] & (values != 0)
    rows = (np.cumsum(is_kept, dtype=np.int32) - 1)[rows[kept]]
    start = columns[kept].searchsorted(np.arange(len(cost) + 1, dtype=np.int32)).astype(np.int32)
    return cost, SparseMatrix(int(is_kept.sum()), start, rows, values[kept])


def _summed_entries(parsed: ParsedModel) -> tuple[Indices, Indices, Reals]:
    """Return the row, column and value of each entry, by column and then row, repeats added up."""
    stated = parsed.entries.statements()
    by_row = by_column(stated.column, stated.row.astype(np.int64), stated.value, parsed.rows.count)
    table = SparseMatrix(parsed.columns.count, *by_row).transposed()
    rows, values = np.asarray(table.index), np.asarray(table.value)
    columns = np.repeat(np.arange(table.column_count, dtype=np.int32), np.diff(table.start))
    is_new = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
    if is_new.all():
        return rows, columns, values
    firsts = np.flatnonzero(np.append(True, is_new))
    with np.errstate(over="ignore", invalid="ignore"):
        rows, columns, values = rows[firsts], columns[firsts], np.add.reduceat(values, firsts)
    overflows = ~np.isfinite(values)
    _check_repeated_entries(parsed, stated, _places(parsed, rows[overflows], columns[overflows]))
    return rows, columns, values


def _places(parsed: ParsedModel, rows: Indices, columns: Indices) -> NDArray[np.int64]:
    return rows.astype(np.int64) * parsed.columns.count + columns


def _check_repeated_entries(
    parsed: ParsedModel, entries: Statements, overflows: NDArray[np.int64]
) -> None:
    def describe(k: int) -> str:
        row = parsed.rows.name(entries.row[k])
        column = quoted(parsed.columns.name(entries.column[k]))
        return f"{column} appears twice in {f'row {quoted(row)}' if row else 'one row'}"

    places = _places(parsed, entries.row, entries.column)
    repeats = _repeats(places)
    for k in _first(repeats):
        parsed.warn("entry", entries.line[k], f"{describe(k)}; the coefficients are summed")
    for k in _first(repeats & np.isin(places, overflows)):
        raise LineError(entries.line[k], f"{describe(k)}, and the sum is infinite")


def _row_bounds(parsed: ParsedModel) -> tuple[Reals, Reals, float]:
    """Return the bounds of all rows, the objective's too, and the objective's constant."""
    lower = _row_values(parsed, parsed.row_lower, -inf)
    upper = _row_values(parsed, parsed.row_upper, inf)
    offset = _apply_right_hand_sides(parsed, lower, upper) if parsed.rhs.count else parsed.offset
    if parsed.ranges.count:
        _apply_ranges(parsed, lower, upper)
    unmet = ~((lower < inf) & (upper > -inf))
    if unmet.any():
        given = (parsed.rhs,) if parsed.rhs.count else (parsed.row_lower, parsed.row_upper)
        stated = [records.statements() for records in given]
        line, row = min((s.line[k], s.row[k]) for s in stated for k in _first(unmet[s.row]))
        name = parsed.rows.name(row)
        raise _unmeetable(line, f"row {quoted(name)}" if name else "the row")
    return lower, upper, offset


def _row_values(parsed: ParsedModel, records: Records, default: float) -> Reals:
    stated = records.statements()
    values = np.full(parsed.rows.count, default)
    values[stated.row] = _with_infinities(stated.value)
    return values


def _apply_right_hand_sides(parsed: ParsedModel, lower: Reals, upper: Reals) -> float:
    rhs = parsed.rhs.statements()
    _warn_of_repeated_rows(parsed, rhs, "right-hand side")
    has_lower, has_upper = lower[rhs.row] == 0, upper[rhs.row] == 0
    lower[rhs.row[has_lower]] = _with_infinities(rhs.value[has_lower])
    upper[rhs.row[has_upper]] = _with_infinities(rhs.value[has_upper])
    on_objective = rhs.row == parsed.objective
    for k in _first(~(has_lower | has_upper | on_objective)):
        name = quoted(parsed.rows.name(rhs.row[k]))
        parsed.warn("free", rhs.line[k], f"the right-hand side of the N row {name} is ignored")
    for k in _first(on_objective & np.isinf(rhs.value)):
        raise LineError(rhs.line[k], "the constant of the objective is infinite")
    return 0.0 - float(rhs.value[on_objective][-1]) if on_objective.any() else 0.0


def _apply_ranges(parsed: ParsedModel, lower: Reals, upper: Reals) -> None:
    _warn_of_repeated_rows(parsed, parsed.ranges.statements(), "range")
    width = _row_values(parsed, parsed.ranges, np.nan)
    ranged, equality = ~np.isnan(width), lower == upper
    downwards = ranged & np.where(equality, width < 0, lower == -inf)
    upwards = ranged & ~downwards
    with np.errstate(invalid="ignore"):  # inf - inf is refused with the other unmeetable bounds
        lower[downwards] = _with_infinities(upper - abs(width))[downwards]
        upper[upwards] = _with_infinities(lower + abs(width))[upwards]


def _warn_of_repeated_rows(parsed: ParsedModel, stated: Statements, what: str) -> None:
    for k in _first(_repeats(stated.row)):
        name = quoted(parsed.rows.name(stated.row[k]))
        parsed.warn(what, stated.line[k], f"row {name} has a second {what}; the last holds")


def _column_bounds(parsed: ParsedModel) -> tuple[Reals, Reals, Mask]:
    """Return the lower and upper bounds, and which columns are integer."""
    lower = _stated_bounds(parsed, parsed.lower, "lower", inf)
    upper = _stated_bounds(parsed, parsed.upper, "upper", -inf)
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    binary, marked = _listed(parsed, parsed.binary), _listed(parsed, parsed.marked)
    lower[no_lower], upper[no_upper] = 0.0, np.where(binary, 1.0, inf)[no_upper]

    opened = no_lower & (upper < 0) & ~binary
    cause = "has a negative upper bound and no lower bound, so its lower bound is -inf"
    _warn_of_columns(parsed, parsed.upper, opened, cause)
    lower[opened] = -inf

    bare = marked & no_lower & no_upper & ~binary & ~_listed(parsed, parsed.semicontinuous)
    cause = "is marked integer and has no bound, so it is 0 or 1; a PL bound lifts that"
    _warn_of_columns(parsed, parsed.marked, bare, cause)
    upper[bare] = 1.0

    cause = "is binary and has other bounds too; the tighter ones hold"
    _warn_of_columns(parsed, parsed.binary, binary & ((lower != 0) | (upper != 1)), cause)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    return lower, upper, binary | marked | _listed(parsed, parsed.integer)


def _stated_bounds(parsed: ParsedModel, records: Records, side: str, unmeetable: float) -> Reals:
    """Return the last bound stated for each column on one side, or NaN."""
    bounds = np.full(parsed.columns.count, np.nan)
    if not records.count:
        return bounds
    _, column, value, line = records.statements()
    value = _with_infinities(value)
    bounds[column] = value
    for k in _first(value == unmeetable):
        raise _unmeetable(line[k], quoted(parsed.columns.name(column[k])))
    if parsed.warns_of_repeats:
        finite = np.flatnonzero(np.isfinite(value))
        for k in finite[_first(_repeats(column[finite]))]:
            name = quoted(parsed.columns.name(column[k]))
            parsed.warn("bound", line[k], f"{name} has a second {side} bound; the last holds")
    return bounds


def _listed(parsed: ParsedModel, records: Records) -> Mask:
    listed = np.zeros(parsed.columns.count, dtype=np.bool_)
    listed[records.statements().column] = True
    return listed


def _warn_of_columns(parsed: ParsedModel, records: Records, affected: Mask, cause: str) -> None:
    if count := np.count_nonzero(affected):
        _, column, _, line = records.statements()
        k = affected[column].argmax()
        others = f" (likewise {count - 1} more)" if count > 1 else ""
        parsed.warn(cause, line[k], f"{quoted(parsed.columns.name(column[k]))} {cause}{others}")


def _unmeetable(line: int, subject: str) -> LineError:
    cause = "has an infinite bound that no value can meet (sizes from 1e20 are infinite)"
    return LineError(line, f"{subject} {cause}")


def _with_infinities(values: Reals) -> Reals:
    return np.where(abs(values) < INFINITE_BOUND, values + 0.0, np.copysign(inf, values))


def _repeats(keys: NDArray[np.integer]) -> Mask:
    """Mark each key that has come before."""
    repeats = np.zeros(len(keys), dtype=np.bool_)
    if not (keys[1:] > keys[:-1]).all():
        order = keys.argsort(kind="stable")
        repeats[order[1:]] = np.diff(keys[order]) == 0
    return repeats


def _first(mask: Mask) -> list[int]:
    """Return the first marked position in a list, which is empty when none is marked."""
    return [int(mask.argmax())] if mask.any() else []
