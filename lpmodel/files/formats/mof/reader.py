"""The linear part of MathOptFormat, in which each constraint is a function and a set."""

from __future__ import annotations

from collections.abc import Callable
from math import copysign, inf, isfinite
from typing import Any, NamedTuple

import numpy as np

from lpbackend.core.matrix import SparseMatrix
from lpbackend.core.program import INFINITE_BOUND, Program
from lpbackend.core.specials import Conditions, OrderedSet, Specials
from lpmodel.core.named import NamedProblem
from lpmodel.files import specials
from lpmodel.files.assembly import with_missing_names
from lpmodel.files.errors import quoted
from lpmodel.files.formats.mof.document import Node, parse
from lpmodel.files.functions import contracted

# The keys that give the lower and the upper side of a scalar set.
SIDES = {
    "LessThan": (None, "upper"),
    "GreaterThan": ("lower", None),
    **dict.fromkeys(("EqualTo", "Parameter"), ("value", "value")),
    **dict.fromkeys(("Interval", "Semicontinuous", "Semiinteger"), ("lower", "upper")),
}
SEMI = ("Semicontinuous", "Semiinteger")
ORTHANTS = {
    "Reals": (-inf, inf),
    "Zeros": (0.0, 0.0),
    "Nonnegatives": (0.0, inf),
    "Nonpositives": (-inf, 0.0),
}
VARIABLE_KEYS = {"Variable": "name", "SingleVariable": "variable"}  # The second is of version 0.
FUNCTIONS = "Variable, VectorOfVariables, ScalarAffineFunction and VectorAffineFunction"
SENSES = {"min": 1.0, "max": -1.0, "feasibility": 1.0}


class Sum(NamedTuple):
    """An affine function, with its coefficients by column."""

    terms: dict[int, float]
    constant: float


def read_mof(data: bytearray, warn: Callable[[int, str], None]) -> NamedProblem:
    root = parse(data)
    if "version" not in root:
        raise root.error("this JSON is no MathOptFormat model: it has no 'version'")
    if (major := root["version"]["major"]).number() not in (0, 1):
        raise major.error(f"version {major.value:g} is not supported, only 0 and 1 are")
    named = MofReader(root, warn).read()
    return contracted(named, root["lpmodel"].value.get("functions")) if _has_notes(root) else named


def _has_notes(root: Node) -> bool:
    return isinstance(root.value.get("lpmodel"), dict)


class MofReader:
    """A constraint on a single variable becomes its bounds or its kind, and any other a row."""

    def __init__(self, root: Node, warn: Callable[[int, str], None]) -> None:
        self.root, self.warn = root, warn
        self.columns: dict[str, int] = {}
        for variable in root["variables"]:
            name = variable["name"].text()
            if not name or name in self.columns:
                raise variable.error(
                    f"the name {quoted(name)} is {'used twice' if name else 'empty'}"
                )
            self.columns[name] = len(self.columns)
        self.column_names = list(self.columns)
        self.lower, self.upper = np.full((2, len(self.columns)), [[-inf], [inf]])
        self.integer = np.zeros(len(self.columns), dtype=np.bool_)
        self.is_semi: dict[int, bool] = {}  # for each column that has bounds
        self.rows: list[tuple[dict[int, float], float, float]] = []
        self.row_names: list[str] = []
        self.taken: set[str] = set()
        self.conditions: list[tuple[int, int, int, Node]] = []
        self.sets: list[OrderedSet] = []
        self.set_names: list[str] = []

    def read(self) -> NamedProblem:
        sense, objective = self.read_objective(self.root["objective"])
        for constraint in self.root["constraints"]:
            self.read_constraint(constraint)
        cost = np.zeros(len(self.columns))
        cost[list(objective.terms)] = list(objective.terms.values())
        row_lower, row_upper = (
            np.array([row[side] for row in self.rows], float) for side in (1, 2)
        )
        bounds = row_lower, row_upper, self.lower, self.upper
        offset = sense * objective.constant + 0.0
        integer = self.integer if self.integer.any() else None
        program = Program(sense * cost + 0.0, self.matrix(), *bounds, offset, integer, sense)
        program.specials = self.special_constraints(program)
        objective_name = _has_notes(self.root) and self.root.value["lpmodel"].get("objective")
        named = NamedProblem(
            program,
            self.column_names,
            with_missing_names(self.row_names),
            "model" if self.root.value.get("name") is None else self.root.name(),
            objective_name if isinstance(objective_name, str) else "objective",
            set_names=self.set_names,
        )
        return specials.with_distinct_set_names(named)

    def matrix(self) -> SparseMatrix:
        terms = [row[0] for row in self.rows]
        start = np.cumsum([0, *map(len, terms)], dtype=np.int32)
        index = np.array([j for row in terms for j in row], dtype=np.int32)
        value = np.array([a for row in terms for a in row.values()], dtype=np.float64)
        return SparseMatrix(len(self.columns), start, index, value).transposed()

    def special_constraints(self, program: Program) -> Specials | None:
        conditions = Conditions.of(each[:3] for each in self.conditions)
        for k in np.flatnonzero(~specials.is_binary(program, conditions.binary))[:1]:
            name = self.column_names[conditions.binary[k]]
            raise self.conditions[k][3].error(specials.not_binary(name))
        semi = np.array(sorted(j for j, is_so in self.is_semi.items() if is_so), dtype=np.intp)
        return Specials(conditions, semi, tuple(self.sets)).or_none()

    def read_objective(self, objective: Node) -> tuple[float, Sum]:
        if (sense := objective["sense"].text()) not in SENSES:
            raise objective["sense"].error(f"expected min, max or feasibility, not {quoted(sense)}")
        if sense == "feasibility":
            return 1.0, Sum({}, 0.0)
        if len(sums := self.read_function(objective["function"])) != 1:
            raise objective["function"].error(f"a model has one objective, not {len(sums)}")
        return SENSES[sense], sums[0]

    def read_constraint(self, constraint: Node) -> None:
        function, domain = constraint["function"], constraint["set"]
        sums, kind = self.read_function(function), domain["type"].text()
        if function["type"].text() in VARIABLE_KEYS:
            self.restrict_column(_only_column(sums[0], function), domain)
        elif kind in ("SOS1", "SOS2"):
            self.add_set(constraint, int(kind[-1]), [_only_column(f, function) for f in sums])
        elif kind in ("Indicator", "IndicatorSet"):  # The second is of version 0.
            if (word := domain["activate_on"].text()) not in ("zero", "one"):
                raise domain["activate_on"].error(f"expected one or zero, not {quoted(word)}")
            if len(sums) < 2:
                raise function.error("an indicator takes a binary variable and then a function")
            binary, first = _only_column(sums[0], function), len(self.rows)
            self.add_rows(constraint, sums[1:], domain["set"])
            rows = range(first, len(self.rows))
            self.conditions += [(i, binary, int(word == "one"), function) for i in rows]
        else:
            self.add_rows(constraint, sums, domain)

    def restrict_column(self, j: int, domain: Node) -> None:
        kind = domain["type"].text()
        self.integer[j] |= kind in ("Integer", "ZeroOne", "Semiinteger")
        if kind == "Integer":
            return
        lower, upper = (0.0, 1.0) if kind == "ZeroOne" else _sides(domain)
        if j in self.is_semi and (self.is_semi[j] or kind in SEMI):
            name = quoted(self.column_names[j])
            raise domain.error(f"{name} is semi-continuous, so it cannot have further bounds")
        self.is_semi[j] = kind in SEMI
        self.lower[j], self.upper[j] = max(self.lower[j], lower), min(self.upper[j], upper)

    def add_rows(self, constraint: Node, sums: list[Sum], domain: Node) -> None:
        kind, name = domain["type"].text(), constraint.name()
        if kind in ORTHANTS and domain["dimension"].number() == len(sums):
            sides = [ORTHANTS[kind]] * len(sums)
        elif kind == "HyperRectangle":
            lower = [_bound(node, -inf) for node in domain["lower"]]
            upper = [_bound(node, inf) for node in domain["upper"]]
            sides = list(zip(lower, upper, strict=True)) if len(lower) == len(upper) else []
        elif kind in (*SEMI, "Parameter", "Integer", "ZeroOne"):
            raise domain.error(f"the set {kind} is supported only for a single Variable")
        else:
            sides = [] if kind in ORTHANTS else [_sides(domain)]
        if len(sides) != len(sums):
            raise domain.error(f"the set does not have the function's dimension, {len(sums)}")
        for k, ((terms, constant), (low, high)) in enumerate(zip(sums, sides, strict=True), 1):
            own = f"{name}[{k}]" if name and kind not in SIDES else name
            if own and own in self.taken:
                raise constraint.error(f"the name {quoted(own)} is used twice")
            self.taken.add(own)
            self.row_names.append(own)
            moved = _met(low - constant, -inf, domain), _met(high - constant, inf, domain)
            self.rows.append((terms, *moved))

    def add_set(self, constraint: Node, kind: int, members: list[int]) -> None:
        given = constraint["set"]["weights"]
        columns, weights = np.array(members, np.intp), np.array([node.number() for node in given])
        if len(weights) != len(columns):
            raise given.error(f"there are {len(weights)} weights for {len(columns)} variables")
        if fault := specials.fault_in_set(columns, weights, self.column_names.__getitem__):
            raise constraint.error(fault[1])
        ordered = specials.in_order(kind, columns, weights)
        if specials.has_ties(ordered) and not any(map(specials.has_ties, reversed(self.sets))):
            place = given.error(specials.TIED_WEIGHTS)
            self.warn(place.line, place.cause)
        self.sets.append(ordered)
        self.set_names.append(constraint.name())

    def read_function(self, function: Node) -> list[Sum]:
        """Return the components of a function: one if it is scalar."""
        kind = function["type"].text()
        if kind in VARIABLE_KEYS:
            return [Sum({self.column(function[VARIABLE_KEYS[kind]]): 1.0}, 0.0)]
        if kind == "VectorOfVariables":
            return [Sum({self.column(name): 1.0}, 0.0) for name in function["variables"]]
        if kind == "ScalarAffineFunction":
            sums = [Sum({}, function["constant"].number())]
            for term in function["terms"]:
                self.add_term(sums[0].terms, term)
        elif kind == "VectorAffineFunction":
            sums = [Sum({}, constant.number()) for constant in function["constants"]]
            for term in function["terms"]:
                place = term["output_index"].number()
                if not (place.is_integer() and 1 <= place <= len(sums)):
                    raise term.error(f"output_index is {place:g}, not from 1 to {len(sums)}")
                self.add_term(sums[int(place) - 1].terms, term["scalar_term"])
        else:
            raise function.error(
                f"the function {quoted(kind)} is not supported: only {FUNCTIONS} are"
            )
        return sums

    def add_term(self, terms: dict[int, float], term: Node) -> None:
        try:  # The common case makes no nodes.
            value, j = term.value["coefficient"], self.columns[term.value["variable"]]
            is_plain = type(value) is float and type(term.value) is dict and isfinite(value)
        except (TypeError, KeyError):
            is_plain = False
        if not is_plain:
            value, j = term["coefficient"].number(), self.column(term["variable"])
        if not isfinite(total := terms.pop(j, 0.0) + value):
            raise term.error(
                f"the coefficients of {quoted(self.column_names[j])} add up to infinity"
            )
        if total:
            terms[j] = total

    def column(self, name: Node) -> int:
        if name.text() not in self.columns:
            raise name.error(f"the variable {quoted(name.value)} is not declared in 'variables'")
        return self.columns[name.value]


def _only_column(function: Sum, place: Node) -> int:
    if function.constant or list(function.terms.values()) != [1.0]:
        raise place.error("an indicator's binary, and each member of a set, must be one variable")
    return next(iter(function.terms))


def _sides(domain: Node) -> tuple[float, float]:
    if (kind := domain["type"].text()) not in SIDES:
        raise domain.error(f"the set {quoted(kind)} is not supported: only linear models are")
    lower_key, upper_key = SIDES[kind]
    lower = _bound(domain[lower_key], -inf) if lower_key else -inf
    upper = _bound(domain[upper_key], inf) if upper_key else inf
    return lower, upper


def _bound(node: Node, open_end: float) -> float:
    """Read one side of a set. JSON has no infinity, so writers put null or a huge number."""
    value: Any = node.value
    if node.key != "value" and (value is None or value == open_end):
        return open_end
    return _met(node.number(), open_end, node)


def _met(bound: float, open_end: float, place: Node) -> float:
    if abs(bound) < INFINITE_BOUND:
        return bound + 0.0
    if copysign(inf, bound) != open_end:
        raise place.error("no value can meet an infinite bound (sizes from 1e20 are infinite)")
    return open_end
