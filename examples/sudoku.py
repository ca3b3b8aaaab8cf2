"""Solve a sudoku, and prove that it has no second solution."""

import numpy as np

import lpmodel as lp

PUZZLE = """
    8 . . . . . . . .
    . . 3 6 . . . . .
    . 7 . . 9 . 2 . .
    . 5 . . . 7 . . .
    . . . . 4 5 7 . .
    . . . 1 . . . 3 .
    . . 1 . . . . 6 8
    . . 8 5 . . . 1 .
    . 9 . . . . 4 . .
"""
clues = np.array(PUZZLE.replace(".", "0").split(), dtype=int).reshape(9, 9)

m = lp.Model("sudoku")
holds = m.add_variables(9, 9, 9, name="holds", binary=True)  # by row, column and digit
for axis in range(3):
    m.add_constraints(holds.sum(axis=axis) == 1)
m.add_constraints(holds.reshape(3, 3, 3, 3, 9).sum(axis=(1, 3)) == 1, name="box")
for row, column in np.argwhere(clues):
    holds[row, column, clues[row, column] - 1].fix(1)

filled = m.optimize().value(holds)
for line in filled.argmax(axis=2) + 1:
    print(*line)

m.add_constraint((filled * holds).sum() <= 80, name="another")
print("A second solution is", m.optimize().status)
