cimport cython
from lpbackend.batch.host.certificates cimport BatchItem
from lpbackend.batch.host.kernels cimport (
    LANES, Pointer, add_multiple, add_outer_product, add_squares, copy_values, dot, pointer_to
)
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Table

cdef double unit_of(double squared_norm) noexcept nogil

@cython.final
cdef class BatchTableau:
    cdef Index row_count, column_count, width
    cdef readonly Table entries
    cdef readonly Indices basic, nonbasic
    cdef readonly Reals unit, nonbasic_value
    cdef Reals basic_value, basic_lower, basic_upper, nonbasic_lower, nonbasic_upper
    cdef Reals can_rise, can_fall, cost, shifted_cost, norm, column, new_row
    cdef double cost_unit

    cdef Pointer row(self, Index p) noexcept nogil
    cdef void load_matrix(self, BatchItem item) noexcept nogil
    cdef void copy_matrix(self, BatchTableau other) noexcept nogil
    cdef void load_bounds(self, BatchItem item) noexcept nogil
    cdef double largest_value(self) noexcept nogil
    cdef void load_costs(self, BatchItem item) noexcept nogil
    cdef void place(self, Index q, double value) noexcept nogil
    cdef double bound_ahead(self, Index q, double direction) noexcept nogil
    cdef double headroom(self, Index q, double direction) noexcept nogil
    cdef void read_column(self, Index q) noexcept nogil
    cdef void move_basics(self, double step) noexcept nogil
    cdef void flip(self, Index q, double direction) noexcept nogil
    cdef void exchange(self, Index p, Index q, double bound) noexcept nogil
    cdef void eliminate(self, Index p, Index q) noexcept nogil
    cdef void substitute(self, Pointer costs, Index q) noexcept nogil
    cdef void write_point(self, BatchItem item) noexcept nogil
    cdef void write_duals(self, BatchItem item) noexcept nogil
    cdef void write_farkas(self, BatchItem item, Index p, double direction) noexcept nogil
    cdef void write_multipliers(self, BatchItem item, Pointer row, double factor) noexcept nogil
    cdef void write_ray(self, BatchItem item, Index q, double direction) noexcept nogil
