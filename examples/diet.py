"""The cheapest daily diet that meets some nutritional limits. The data are made up."""

import lpmodel as lp

price = {"oats": 0.25, "milk": 0.12, "eggs": 0.55, "beans": 0.30, "spinach": 0.60, "bread": 0.28}
content = {  # in 100 g
    "energy": {"oats": 380, "milk": 64, "eggs": 145, "beans": 125, "spinach": 23, "bread": 250},
    "protein": {"oats": 13, "milk": 3.3, "eggs": 12.5, "beans": 8.5, "spinach": 2.9, "bread": 9},
    "calcium": {"oats": 50, "milk": 120, "eggs": 55, "beans": 30, "spinach": 100, "bread": 105},
    "iron": {"oats": 4.2, "milk": 0, "eggs": 1.8, "beans": 2.5, "spinach": 2.7, "bread": 2.4},
}
least = {"energy": 2000, "protein": 90, "calcium": 1000, "iron": 18}
most = {"energy": 2400, "protein": None, "calcium": 2500, "iron": 45}

m = lp.Model("diet")
eat = m.add_variables(price.keys(), name="eat", lower=0, upper=5)
intake = m.add_constraints((content @ eat).between(least, most), name="intake")
m.minimize(price @ eat)

s = m.optimize()
print(f"The diet costs {s.objective:.2f} a day.")
for food in price:
    print(f"  {food:8} {100 * s.value(eat[food]):4.0f} g")
for nutrient in content:
    print(f"One more unit of {nutrient} costs {s.dual(intake[nutrient]):.5f}.")
