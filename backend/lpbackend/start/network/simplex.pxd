cimport cython
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpbackend.simplex.outcome cimport Outcome
from lpbackend.start.network.graph cimport Graph
from lpbackend.start.network.tree cimport Tree

cdef double resting_value(Index direction, double lower, double upper) noexcept nogil

@cython.final
cdef class NetworkSimplex:
    cdef Graph graph
    cdef Monitor monitor
    cdef readonly Tree tree
    cdef readonly Codes direction
    cdef readonly Reals potential
    cdef readonly Index entering
    cdef Reals cost
    cdef readonly Indices free_arcs
    cdef double penalty, tolerance
    cdef Index next_arc, block_size

    cdef void rest(self, Index arc, Flag is_at_upper) noexcept nogil
    cdef void compute_potentials(self) noexcept nogil
    cdef double reduced_cost(self, Index arc) noexcept nogil
    cdef Outcome iterate(self) except Outcome.RAISED nogil
    cdef Index choose_entering(self) noexcept nogil
    cdef Flag turn_free_arcs(self) noexcept nogil
    cdef Outcome pivot(self, Index entering) noexcept nogil
