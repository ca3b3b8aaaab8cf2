from lpbackend.algebra.base cimport Algebra
from lpbackend.core.types cimport Index, Reals

cdef double _size(double bound) noexcept
cdef double choose_value_unit(object program, Algebra algebra) except -1
cdef double choose_cost_unit(Reals cost, Reals variable_unit) noexcept
