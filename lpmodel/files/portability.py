"""Changes that make a written model mean the same to every solver, each beside its undo.

A change leaves a note, a comment line at the top of the file. Someone may have edited the file
since, so an undo first checks that its note still fits; if not, the file holds as it is written.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
from numpy.typing import NDArray

from lpbackend.core.program import INFINITE_BOUND
from lpbackend.core.solve_tolerances import Tolerances
from lpbackend.core.specials import Conditions, Specials
from lpbackend.core.types import Reals
from lpmodel.core.named import NamedProblem
from lpmodel.core.problem import Problem, to_problem, to_program
from lpmodel.files.functions import contracted, expanded
from lpmodel.files.spelling import Namer, NameRule, number_text

CONSTANT, FILLER = "lpm_one", "lpm_fill"
TOP_COMMENTS = re.compile(rb"(?:\s|[*\\][^\n]*)*+")
NOTE = re.compile(r"^[ \t]*[*\\][ \t]*lpmodel[ \t]+(\S+)(.*)", re.MULTILINE)
# An original name is percent-encoded, and a long one is spread over several notes.
PLAIN_IN_NOTES = "!#$&'()*+,/:;<=>?@[]^`{|}"
PIECE_LENGTH = 50


@dataclass
class ExportModel:
    """A model that may be changed, with its notes: for each kind, the words of each note."""

    problem: Problem  # with its own vectors, and A in CSR form
    names: dict[str, list[str]]  # of each "column" and "row", the "objective", "model" and "set"
    specials: Specials  # without functions
    notes: defaultdict[str, list[list[str]]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, named: NamedProblem) -> ExportModel:
        named, functions = expanded(named)
        problem = to_problem(replace(named.program, specials=None))
        problem.A = _sparse().csr_array(problem.A)
        names = {"column": list(named.column_names), "row": list(named.row_names)}
        names |= {"objective": [named.objective_name], "model": [named.name]}
        names["set"] = list(named.set_names)
        export = cls(problem, names, named.program.specials or Specials())
        if functions is not None:
            text = json.dumps(functions, separators=(",", ":"))
            starts = range(0, len(text), PIECE_LENGTH)
            export.notes["functions"] = [[text[k : k + PIECE_LENGTH]] for k in starts]
        return export

    def conditions(self) -> dict[int, tuple[int, int]]:
        """Return the binary and its value for each row of an indicator constraint."""
        return self.specials.conditions.by_row()

    def set_conditions(self, conditions: dict[int, tuple[int, int]]) -> None:
        stated = Conditions.of((row, *pair) for row, pair in conditions.items())
        self.specials = replace(self.specials, conditions=stated)

    def is_semicontinuous(self) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(self.problem.c)), self.specials.semicontinuous)

    def note_lines(self, comment_mark: str) -> Iterator[str]:
        for kind, notes in self.notes.items():
            for words in notes:
                yield " ".join((comment_mark, "lpmodel", kind, *words))

    def noted(self, kind: str, word_count: int) -> list[list[str]]:
        return [words for words in self.notes.get(kind, []) if len(words) == word_count]

    def positions(self, noun: str) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names[noun])}

    def add_column(self, name: str, cost: float, level: float) -> None:
        """Append a fixed column that has no entries."""
        p = self.problem
        p.c, p.integer = np.append(p.c, cost), np.append(p.integer, False)
        p.lower, p.upper = np.append(p.lower, level), np.append(p.upper, level)
        p.A.resize((p.A.shape[0], len(p.c)))
        self.names["column"].append(name)

    def take_column(self, name: str, level: float) -> float:
        """Remove a column if it is still as `add_column` made it, and return its cost."""
        p, j = self.problem, self.positions("column").get(name)
        if j is None or not p.lower[j] == p.upper[j] == level or j in p.A.indices:
            return 0.0
        (row, binary, active), semi = self.specials.conditions, self.specials.semicontinuous
        sets = self.specials.sets
        if any(j in columns for columns in (binary, semi, *(each.columns for each in sets))):
            return 0.0
        self.specials = Specials(
            Conditions(row, binary - (binary > j), active),
            semi - (semi > j),
            tuple(each._replace(columns=each.columns - (each.columns > j)) for each in sets),
        )
        cost, kept = float(p.c[j]), np.delete(np.arange(len(p.c)), j)
        p.c, p.lower, p.upper, p.integer = p.c[kept], p.lower[kept], p.upper[kept], p.integer[kept]
        p.A = p.A[:, kept]
        del self.names["column"][j]
        return cost

    def add_rows(self, names: list[str], entries: Any, upper: Reals) -> None:
        p = self.problem
        p.A = _sparse().vstack([p.A, entries], format="csr")
        p.row_lower = np.append(p.row_lower, np.full(len(names), -inf))
        p.row_upper = np.append(p.row_upper, upper)
        self.names["row"] += names

    def remove_rows(self, rows: list[int] | NDArray[np.intp]) -> None:
        p, kept = self.problem, np.delete(np.arange(len(self.names["row"])), rows)
        p.A, p.row_lower, p.row_upper = p.A[kept], p.row_lower[kept], p.row_upper[kept]
        self.names["row"] = [self.names["row"][i] for i in kept.tolist()]
        if old := self.conditions():
            self.set_conditions({k: old[i] for k, i in enumerate(kept.tolist()) if i in old})


def _sparse() -> Any:
    import scipy.sparse  # This import takes longer than reading and solving a small file.

    return scipy.sparse


def undo_notes(named: NamedProblem, text: bytearray) -> NamedProblem:
    """Return the model as it was before it was written."""
    top = TOP_COMMENTS.match(text)
    notes = NOTE.findall(text[: top.end()].decode()) if top else []
    if not notes:
        return named
    export = ExportModel.of(named)
    for kind, words in notes:
        export.notes[kind].append(words.split())
    remove_fillers(export)
    join_ranges(export)
    restore_constant(export)
    restore_maximum(export)
    restore_integer_bounds(export)
    restore_names(export)
    columns, rows, [objective], [model], sets = export.names.values()
    program = replace(to_program(export.problem), specials=export.specials.or_none())
    named = NamedProblem(program, columns, rows, model, objective, None, sets)
    with suppress(ValueError, RecursionError):
        return contracted(named, json.loads("".join(w for (w,) in export.noted("functions", 1))))
    return named


def replace_names(export: ExportModel, rule: NameRule, has_model_name: bool) -> Namer:
    """Replace each name that breaks the rule. Return the source of names for further rows."""
    names = export.names
    rows = Namer(rule, "R", names["row"] + names["objective"] + names["set"])
    columns = Namer(rule, "C", names["column"])
    namers = {"model": Namer(rule, "M", []), "objective": rows, "column": columns, "row": rows}
    namers["set"] = rows
    for noun, namer in namers.items():
        for position, name in enumerate(names[noun]):
            if noun == "model" and not has_model_name:
                written = "model"
            elif not rule.allows(name) or (noun == "objective" and name in names["row"]):
                written = namer.like(name)
            else:
                continue
            if written != name:
                names[noun][position] = written
                export.notes[noun] += [[written, piece] for piece in _pieces(name)]
    return rows


def _pieces(name: str) -> list[str]:
    text = quote(name, safe=PLAIN_IN_NOTES, errors="surrogatepass")
    return [f'"{text[k : k + PIECE_LENGTH]}"' for k in range(0, len(text) or 1, PIECE_LENGTH)]


def restore_names(export: ExportModel) -> None:
    for noun, names in export.names.items():
        pieces: defaultdict[str, list[str]] = defaultdict(list)
        for written, piece in export.noted(noun, 2):
            pieces[written].append(piece.strip('"'))
        with suppress(UnicodeDecodeError):
            originals = [
                unquote("".join(pieces[name]), errors="surrogatepass") if name in pieces else name
                for name in names
            ]
            if len(set(originals)) == len(names):
                names[:] = originals


def round_integer_bounds(export: ExportModel) -> None:
    """GLPK will not solve a model in which an integer column has a fractional bound."""
    p = export.problem
    lower, upper = _rounded_inward(p.lower, p.upper)
    for j in np.flatnonzero(p.integer & ((lower != p.lower) | (upper != p.upper))):
        bounds = (number_text(float(side[j])) for side in (p.lower, p.upper))
        export.notes["bounds"].append([export.names["column"][j], *bounds])
        p.lower[j], p.upper[j] = lower[j], upper[j]


def restore_integer_bounds(export: ExportModel) -> None:
    p, notes = export.problem, export.noted("bounds", 3)
    columns = export.positions("column") if notes else {}
    for name, *words in notes:
        with suppress(KeyError, ValueError):
            j, bounds = columns[name], np.array([float(word) for word in words])
            is_usable = bounds[0] < INFINITE_BOUND and bounds[1] > -INFINITE_BOUND
            if is_usable and p.integer[j] and _rounded_inward(*bounds) == (p.lower[j], p.upper[j]):
                p.lower[j], p.upper[j] = bounds


def _rounded_inward(lower: Reals, upper: Reals) -> tuple[Reals, Reals]:
    slack = Tolerances().integer
    return np.ceil(lower - slack) + 0.0, np.floor(upper + slack) + 0.0


def negate_maximum(export: ExportModel) -> None:
    """Of HiGHS, CBC and GLPK, only HiGHS honours OBJSENSE."""
    if export.problem.maximize:
        _reverse_sense(export.problem)
        export.notes["maximize"].append([])


def restore_maximum(export: ExportModel) -> None:
    if export.noted("maximize", 0) and not export.problem.maximize:
        _reverse_sense(export.problem)


def _reverse_sense(p: Problem) -> None:
    p.c, p.offset, p.maximize = 0.0 - p.c, 0.0 - p.offset, not p.maximize


def move_constant_to_column(export: ExportModel) -> None:
    """Solvers differ on the sign of a constant in MPS, and on whether LP allows one."""
    if export.problem.offset:
        export.add_column(CONSTANT, export.problem.offset, level=1.0)
        export.problem.offset = 0.0
        export.notes["constant"].append([CONSTANT])


def restore_constant(export: ExportModel) -> None:
    if [CONSTANT] in export.noted("constant", 1):
        export.problem.offset += export.take_column(CONSTANT, level=1.0)


def split_ranges(export: ExportModel, chosen: NDArray[np.bool_], namer: Namer) -> None:
    """Move the upper side of each chosen row to a twin row at the end."""
    p, rows = export.problem, np.flatnonzero(chosen)
    if len(rows):
        names = [export.names["row"][i] for i in rows.tolist()]
        twins = [namer.like(name + "_upper") for name in names]
        export.add_rows(twins, p.A[rows], p.row_upper[rows])
        p.row_upper[rows] = inf
        if conditions := export.conditions():
            pairs = enumerate(rows.tolist(), len(p.row_lower) - len(rows))
            export.set_conditions(
                conditions | {k: conditions[i] for k, i in pairs if i in conditions}
            )
        export.notes["range"] += [[name, twin] for name, twin in zip(names, twins, strict=True)]


def join_ranges(export: ExportModel) -> None:
    p, notes = export.problem, export.noted("range", 2)
    unused = export.positions("row") if notes else {}
    pairs = [(unused.pop(name, -1), unused.pop(twin, -1)) for name, twin in notes]
    if pairs := [pair for pair in pairs if -1 not in pair]:
        rows, twins = np.array(pairs).T
        same_entries = np.diff((p.A[rows] != p.A[twins]).indptr) == 0
        fits = same_entries & (p.row_upper[rows] == inf) & (p.row_lower[twins] == -inf)
        conditions = export.conditions()
        fits &= [conditions.get(row) == conditions.get(twin) for row, twin in pairs]
        p.row_upper[rows[fits]] = p.row_upper[twins[fits]]
        export.remove_rows(twins[fits])


def add_fillers(export: ExportModel) -> None:
    """An empty row of an LP file is written with some column, and GLPK needs a row."""
    if not export.names["column"]:
        export.add_column(FILLER, 0.0, level=0.0)
        export.notes["filler"].append(["column", FILLER])
    if not export.names["row"]:
        export.add_rows([FILLER], _sparse().csr_array((1, len(export.problem.c))), np.zeros(1))
        export.notes["filler"].append(["row", FILLER])


def remove_fillers(export: ExportModel) -> None:
    p, notes = export.problem, export.noted("filler", 2)
    i = export.positions("row").get(FILLER) if ["row", FILLER] in notes else None
    if i is not None and p.A[[i]].nnz == 0 and p.row_lower[i] <= 0 <= p.row_upper[i]:
        export.remove_rows([i])
    if ["column", FILLER] in notes:
        export.take_column(FILLER, level=0.0)
