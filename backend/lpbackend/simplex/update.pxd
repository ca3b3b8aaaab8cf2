from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Flag, Reals, Vectorised
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot

cdef Flag is_dense(SparseVector vector) noexcept nogil
cdef void move_basic_values(State state, SparseVector change, double step) noexcept nogil
cdef void replace_basic_value(State state, Pivot pivot, double step) noexcept nogil
cdef void move_reduced_costs(State state, Pivot pivot, double step) noexcept nogil

cdef Vectorised _subtract(Reals target, double step, SparseVector vector, Flag skips_list) noexcept nogil
