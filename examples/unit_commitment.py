"""Decide which power stations run in each hour, from pandas tables, and price the power."""

import numpy as np
import pandas as pd

import lpmodel as lp

units = pd.DataFrame(
    [
        ("coal", "inland", 120, 300, 80, 22, 4000, 1),
        ("gas", "city", 50, 200, 120, 45, 900, 0),
        ("peaker", "city", 10, 120, 120, 90, 100, 0),
        ("hydro", "inland", 0, 60, 60, 5, 0, 1),
    ],
    columns=["unit", "bus", "least", "most", "ramp", "fuel", "start_cost", "was_on"],
).set_index("unit")
hours = pd.RangeIndex(24, name="hour")
daytime = np.sin(np.pi * hours / 24) ** 2
load = pd.DataFrame({"city": 130 + 300 * daytime, "inland": 60 + 70 * daytime}, index=hours)
LINE_LIMIT, LEAST_HOURS_ON = 200, 3

m = lp.Model("unit commitment")
power = m.add_variables(units.index, hours, name="power", lower=0)
on = m.add_variables(units.index, hours, name="on", binary=True)
start = m.add_variables(units.index, hours, name="start", lower=0)
to_city = m.add_variables(hours, name="to_city", lower=-LINE_LIMIT, upper=LINE_LIMIT)

m.add_constraints(power >= units.least * on, name="least")
m.add_constraints(power <= units.most * on, name="most")
m.add_constraints(start >= on - on.shift(1, "hour", fill=units.was_on), name="starts")
m.add_constraints(sum(start.shift(k, "hour") for k in range(LEAST_HOURS_ON)) <= on, name="stays_on")
change = power - power.shift(1, "hour", fill=units.was_on * units.least)
m.add_constraints(change.between(-units.ramp, units.ramp), name="ramp")
supply = power.sum_by(units.bus)
city = m.add_constraints(supply["city"] + to_city == load.city, name="city")
inland = m.add_constraints(supply["inland"] - to_city == load.inland, name="inland")
m.minimize((units.fuel * power + units.start_cost * start).sum())

s = m.optimize()
print(f"The day costs {s.objective:,.0f}.")

# With the commitment fixed, the duals of the balances are the prices of power.
on.fix(s.value(on))
dispatch = m.optimize(relax=True)
on.unfix()
plan = s.value(power, as_pandas=True).T
print(plan.assign(city_price=dispatch.dual(city), inland_price=dispatch.dual(inland)).round(1))
