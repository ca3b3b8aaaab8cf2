from lpbackend.core.types cimport Index, Indices, Reals, Void
from lpbackend.presolve.rules.base cimport Rule
from lpbackend.presolve.rules.rows cimport drop_row
from lpbackend.presolve.storage cimport NONE
from lpbackend.presolve.working_problem cimport PRESOLVE_ROUND_OFF, WorkingProblem

cdef class DependentRow(Rule):
    cdef Reals multiplier
    cdef Indices group, members, seen_in

    cdef Void sweep(self) except -1 nogil
    cdef Index gather(self, Index first) noexcept nogil
    cdef Index cancel(self, Index j, Index first, Index count) noexcept nogil
    cdef void drop_longest(self, Index count) noexcept nogil
