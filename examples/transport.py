"""Ship from plants to markets at the least cost, on the routes that exist."""

import lpmodel as lp

supply = {"lyon": 300, "lille": 450, "nantes": 250}
demand = {"paris": 400, "geneva": 150, "brussels": 200, "bordeaux": 175}
cost = {
    ("lyon", "paris"): 4.7,
    ("lyon", "geneva"): 1.5,
    ("lyon", "bordeaux"): 5.5,
    ("lille", "paris"): 2.2,
    ("lille", "brussels"): 1.1,
    ("nantes", "paris"): 3.9,
    ("nantes", "bordeaux"): 3.5,
}

m = lp.Model("transport")
ship = m.add_variables(cost.keys(), name="ship", lower=0)
sent = m.add_constraints(ship.sum_by(0) <= supply, name="sent")
received = m.add_constraints(ship.sum_by(1) >= demand, name="received")
m.minimize(cost @ ship)

s = m.optimize()
print(f"Shipping costs {s.objective:.2f}.")
for (plant, market), amount in ship.items():
    print(f"  {plant:7} to {market:9} {s.value(amount):4.0f}")
for plant in supply:
    print(f"One more unit of supply at {plant} changes the cost by {s.dual(sent[plant]):.2f}.")
