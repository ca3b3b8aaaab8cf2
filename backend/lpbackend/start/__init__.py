"""The methods that hand the simplex its first basis. Each is a value of the option `method`.

`base` has their interface. `_crash` and `_pdhg` are the starts that the primal method and the dense
engine use by themselves, and cannot be named.
"""
