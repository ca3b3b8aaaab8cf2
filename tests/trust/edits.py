"""Random edits of one model, each followed by a solve from the last basis."""

import numpy as np

import lpmodel as lp
from tests.trust.hard_problems import Case


class EditedModel:
    def __init__(self, rng, problem):
        self.rng, self.model = rng, lp.Model()
        x = self.model.add_variables(len(problem.c), lower=problem.lower, upper=problem.upper)
        rows = (problem.A @ x).between(problem.row_lower, problem.row_upper)
        self.variables, self.constraints = list(x), list(self.model.add_constraints(rows))
        self.model.minimize(problem.c @ x)

    def number(self):
        return float(self.rng.integers(-4, 5))

    def one_of(self, items):
        return items[self.rng.integers(len(items))]

    def expression(self):
        return lp.sum(self.number() * self.one_of(self.variables) for _ in range(4))

    def move_bounds(self):
        target = self.one_of(self.variables + self.constraints)
        lower, upper = sorted([self.number(), self.number()])
        target.lower, target.upper = -np.inf, np.inf
        target.lower = self.one_of([lower, lower, -np.inf])
        target.upper = self.one_of([upper, upper, np.inf])

    def set_objective(self):
        self.model.minimize(self.expression())

    def set_coefficient(self):
        row, column = self.one_of(self.constraints), self.one_of(self.variables)
        self.model.set_coefficient(row, column, self.number())

    def add_row(self):
        self.constraints.append(self.model.add_constraint(self.expression() <= self.number() + 2))

    def add_column(self):
        self.variables.append(self.model.add_variable(lower=0))
        self.model.set_coefficient(self.one_of(self.constraints), self.variables[-1], self.number())

    def remove(self):
        items = self.one_of([self.variables, self.constraints])
        if len(items) > 1:
            self.model.remove(items.pop(self.rng.integers(len(items))))

    def edit(self):
        in_place = [self.move_bounds, self.move_bounds, self.set_objective, self.set_coefficient]
        self.one_of([*in_place, self.add_row, self.add_column, self.remove])()


def edited_cases(rng, case, options, count=6):
    edited = EditedModel(rng, case.plain)
    for _ in range(count):
        solution = edited.model.optimize(**options)
        problem = edited.model.compile()
        yield Case(case.kind, problem, problem), solution
        edited.edit()
