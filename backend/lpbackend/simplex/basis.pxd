cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Reals, Void
from lpbackend.simplex.state cimport State

cdef void load_statuses(State state, Codes status) noexcept nogil
cdef void _exchange_basics(State state, Codes status) noexcept nogil
cdef void write_statuses(State state, Codes status) noexcept nogil

@cython.final
cdef class Snapshot:
    cdef Codes status
    cdef Reals reduced_cost, edge_weight
    cdef Flag has_reduced_costs
    cdef Index factorization_count, update_count

    cdef void save(self, State state) noexcept nogil
    cdef Void restore(self, State state) except -1 nogil
