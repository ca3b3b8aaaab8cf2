"""Buy steel from three mills with volume discounts, and pay for a wrong carbon content."""

import numpy as np

import lpmodel as lp

mills = ["lille", "essen", "gent"]
tonnes = [0, 40, 100, 160]
bill = np.array([[0, 2600, 5900, 8300], [0, 2400, 5700, 8900], [0, 2900, 5600, 8000]])
carbon = np.array([0.4, 0.9, 0.7])  # per cent
demand, wanted_carbon, least_order = 250, 0.6, 30

m = lp.Model("steel")
buy = m.add_variables(mills, name="buy", lower=least_order, upper=160, semicontinuous=True)
pay = m.add_piecewise(buy, tonnes, bill, name="pay")
miss = m.add_abs((carbon - wanted_carbon) @ buy, name="miss")
m.add_constraint(buy.sum() == demand, name="demand")
m.minimize(pay.sum() + 20 * miss)

s = m.optimize(mip_gap=0)
print(f"The steel costs {s.objective:.2f}, of which {20 * s.value(miss):.2f} is for its carbon.")
for mill in mills:
    print(f"{mill:6} {s.value(buy[mill]):6.1f} t for {s.value(pay[mill]):7.2f}")
