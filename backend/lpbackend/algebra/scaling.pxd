from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Reals

cpdef double nearest_power_of_two(double factor) noexcept nogil
cdef double balancing_factor(double smallest, double largest) noexcept nogil
cdef double _scale(SparseMatrix matrix, double floor, Reals value, Reals row_scale, Reals column_scale, Monitor monitor) except -1
cdef Flag _is_well_scaled(SparseMatrix matrix) noexcept nogil
cdef void _find_row_extremes(SparseMatrix matrix, Reals scale, Reals smallest, Reals largest) noexcept nogil
cdef void _balance_columns(SparseMatrix matrix, Reals row_scale, Reals out, double floor) noexcept nogil
