cimport cython
from lpbackend.mip.conflicts.analysis cimport ConflictAnalysis
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.safe_bounds cimport SafeBounds
from lpbackend.mip.data cimport MipData
from lpbackend.mip.tree.tree cimport Tree
from lpbackend.core.monitor cimport Monitor
from lpbackend.simplex.driver cimport Simplex
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Void

@cython.final
cdef class Relaxation:
    cdef readonly Simplex simplex
    cdef readonly Monitor monitor
    cdef readonly Domain domain
    cdef MipData data
    cdef Tree tree
    cdef object program
    cdef public object build_simplex
    cdef Indices known_lazy_rows
    cdef Index lazy_rows
    cdef SafeBounds safe
    cdef readonly ConflictAnalysis conflicts
    cdef readonly Flag is_verified, is_doubtful
    cdef readonly double objective, bound
    cdef readonly Reals value, reduced_cost, anchor, point
    cdef readonly Indices fractional
    cdef readonly Index fractional_count

    cpdef Flag gain_rows(self) except -1 nogil
    cdef void send_bounds(self) noexcept nogil
    cdef void send_bounds_of(self, Index j) noexcept nogil
    cdef Flag propagate(self) except -1 nogil
    cpdef Outcome solve(self, Index pivot_budget) except RAISED nogil
    cpdef Outcome solve_fully(self) except RAISED nogil
    cdef Void learn_from_proof(self, Outcome outcome) except -1 nogil
    cdef Void start_verifying(self) except -1 nogil
    cdef Outcome verify(self, Outcome outcome, Index pivot_budget) except RAISED nogil
    cdef Outcome accept_basis(self) except RAISED nogil
    cdef Flag read_safely(self) except -1 nogil
    cdef Flag list_fractional(self) noexcept nogil
    cdef void list_violated_indicators(self) noexcept nogil
    cdef Flag may_flip(self, Index j, Index value) noexcept nogil
    cpdef void read_reduced_costs(self) noexcept nogil
    cdef Flag is_outdated(self) noexcept nogil
    cpdef Index save(self) except -1 nogil
    cpdef Void restore(self, Index mark) except -1 nogil
    cdef void round_to_nearest(self) noexcept nogil
    cpdef Index round_simply(self, str source) except -1 nogil
