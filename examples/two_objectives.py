"""Supply heat cheaply and cleanly: each aim first, a compromise, and the whole trade-off."""

import numpy as np

import lpmodel as lp

sources = ["coal", "oil", "gas", "wood", "heat pump"]
price = np.array([20, 38, 38, 55, 70])  # for one MWh
carbon = np.array([0.34, 0.27, 0.20, 0.03, 0.03])  # tonnes for one MWh
capacity = np.array([60, 50, 50, 30, 45])

m = lp.Model("heating")
heat = m.add_variables(sources, name="heat", lower=0, upper=capacity)
m.add_constraint(heat.sum() == 100, name="demand")
cost, emissions = price @ heat, carbon @ heat

cheapest = m.lexicographic([cost, emissions])
cleanest = m.lexicographic([emissions, cost])
compromise = m.lexicographic([cost, emissions], slack=0.1)
for title, s in {"Cheapest": cheapest, "Cleanest": cleanest, "10% dearer": compromise}.items():
    print(f"{title}: {s.value(cost):.0f} for {s.value(emissions):.1f} tonnes")

# The least cost under each cap on emissions is the Pareto front. Its slope is the price of carbon.
cap = m.add_constraint(emissions <= 0, name="cap")
m.minimize(cost)
front = m.parametric(cap, cleanest.value(emissions), cheapest.value(emissions))
print(front)
