"""The methods that hand the simplex its first basis. Each is a value of the option `method`.

`base` has their interface. `_crash` is the start that the primal method uses by itself, and cannot
be named.
"""
