cimport cython
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.mip.domain cimport NO_REASON, Domain
from lpbackend.mip.indexing cimport column_of, is_upper_bound

@cython.final
cdef class ConflictPool:
    cdef Domain domain
    cdef Index first_reason, capacity, count, unit_count, seen, clock
    cdef readonly Index inferences
    cdef Indices start, bound, first_watch, next_watch, units
    cdef Reals value, last_use

    cdef Flag holds(self, Index k) noexcept nogil
    cdef Void add(self, Indices bounds, Reals values, Index length) except -1 nogil
    cdef void watch(self, Index conflict) noexcept nogil
    cdef Flag propagate(self) except -1 nogil
    cdef Void inspect(self, Index conflict) except -1 nogil
    cdef Void visit_watches(self, Index bound) except -1 nogil
    cdef Void deny(self, Index conflict, Index k) except -1 nogil
    cdef void swap(self, Index k, Index other) noexcept nogil
