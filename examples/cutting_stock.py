"""Cut rolls into ordered widths with the fewest rolls, by column generation.

The master problem chooses how often to cut each known pattern. Its duals put a price on each
width, and a knapsack problem finds the pattern that is worth most at those prices. When none is
worth more than the roll that it uses, the master is optimal over all patterns.
"""

import numpy as np

import lpmodel as lp

roll = 100
widths = np.array([14, 22, 31, 36, 45])
orders = np.array([211, 180, 395, 610, 97])

patterns = list(np.diag(roll // widths))  # to begin with, each pattern cuts one width
master = lp.Model("cutting stock")
cut = master.add_variables(len(patterns), name="cut", lower=0)
filled = master.add_constraints(cut @ patterns >= orders, name="filled")
master.minimize(cut.sum())

knapsack = lp.Model("best pattern")
pieces = knapsack.add_variables(len(widths), name="pieces", lower=0, integer=True)
knapsack.add_constraint(widths @ pieces <= roll)

while True:
    relaxed = master.optimize()
    knapsack.maximize(relaxed.dual(filled) @ pieces)
    best = knapsack.optimize(mip_gap=0)
    if best.objective <= 1 + 1e-6:
        break
    patterns.append(best.value(pieces))
    master.add_variable(lower=0, cost=1, column={filled: patterns[-1]})

master.variables.integer = True
s = master.optimize()
print(f"No plan needs fewer than {relaxed.objective:.2f} rolls. This one needs {s.objective:.0f}:")
for pattern, count in zip(patterns, s.x, strict=True):
    if count:
        print(f"  {count:4.0f} rolls as {np.repeat(widths, pattern.astype(int))}")
