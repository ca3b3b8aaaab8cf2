"""Plan production over six months, with stock and overtime; then plan again after a breakdown."""

import numpy as np

import lpmodel as lp

products, months = ["chair", "table"], 6
demand = np.array([[60, 80, 120, 160, 90, 70], [20, 25, 40, 55, 30, 20]])
hours = np.array([2, 5])  # for one of each product
holding_cost = np.array([1.5, 4.0])  # for one month
first_stock = np.array([10, 5])
regular_hours, overtime_cost = 360, 12

m = lp.Model("production")
make = m.add_variables(products, months, name="make", lower=0)
stock = m.add_variables(products, months + 1, name="stock", lower=0)
overtime = m.add_variables(months, name="overtime", lower=0, upper=80)
stock[:, 0].fix(first_stock)
m.add_constraints(stock[:, 1:] == stock[:, :-1] + make - demand, name="balance")
capacity = m.add_constraints(hours @ make <= regular_hours + overtime, name="capacity")
m.minimize((holding_cost @ stock[:, 1:] + overtime_cost * overtime).sum())

s = m.optimize()
print(f"The plan costs {s.objective:.2f}, and makes:\n{s.value(make).round(1)}")

capacity[2].rhs = 240
after = m.optimize()
print(f"With 240 hours in the third month it costs {after.objective:.2f}.")
print(f"Planning again took {after.iterations} pivots, against {s.iterations} at first.")
