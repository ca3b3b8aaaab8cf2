"""Blend three stocks into two grades of fuel, within limits on octane and sulphur."""

import numpy as np

import lpmodel as lp

stocks, grades = ["naphtha", "reformate", "cracked"], ["regular", "premium"]
cost = np.array([52, 74, 63])
available = np.array([4000, 3000, 5000])
octane = np.array([78, 101, 92])
sulphur = np.array([4, 1, 16])

price = np.array([70, 81])
least_sales = np.array([5000, 2000])
least_octane = np.array([87, 95])
most_sulphur = np.array([10, 8])

m = lp.Model("blending")
blend = m.add_variables(stocks, grades, name="blend", lower=0)
used, made = blend.sum(axis=1), blend.sum(axis=0)
m.add_constraints(used <= available, name="available")
m.add_constraints(made >= least_sales, name="sales")
# A limit on an average is linear once both sides are multiplied by the volume.
m.add_constraints(octane @ blend >= least_octane * made, name="octane")
m.add_constraints(sulphur @ blend <= most_sulphur * made, name="sulphur")
m.maximize(price @ made - cost @ used)

s = m.optimize()
print(f"The profit is {s.objective:,.0f}.")
for grade in grades:
    volume, shares = s.value(made[grade]), s.value(blend[:, grade]) / s.value(made[grade])
    recipe = ", ".join(f"{share:.0%} {stock}" for stock, share in zip(stocks, shares, strict=True))
    print(f"  {volume:,.0f} of {grade}: {recipe}")
