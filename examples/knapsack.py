"""Pack the most valuable rucksack that stays within its weight and its volume."""

import lpmodel as lp

ITEMS = {  # value, kilograms, litres
    "tent": (90, 2.8, 9),
    "sleeping bag": (80, 1.4, 12),
    "stove": (45, 0.9, 3),
    "food": (70, 3.1, 6),
    "water": (60, 2.0, 2),
    "camera": (35, 1.1, 3),
    "book": (15, 0.5, 1),
    "chair": (25, 1.3, 7),
}
MOST_KILOGRAMS, MOST_LITRES = 9, 30

m = lp.Model("knapsack")
take = m.add_variables(ITEMS, name="take", binary=True)
m.add_constraint(lp.sum(ITEMS[i][1] * take[i] for i in ITEMS) <= MOST_KILOGRAMS, name="weight")
m.add_constraint(lp.sum(ITEMS[i][2] * take[i] for i in ITEMS) <= MOST_LITRES, name="volume")
m.maximize(lp.sum(ITEMS[i][0] * take[i] for i in ITEMS))

solution = m.optimize()
print("Take:", ", ".join(item for item in ITEMS if solution.value(take[item]) == 1))
print(f"Value: {solution.objective:g}")
print(f"If items could be split: {m.optimize(relax=True).objective:.1f}")
