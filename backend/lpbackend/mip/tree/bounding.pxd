cimport cython
from lpbackend.core.types cimport Flag

cdef class Bounding:
    cdef readonly double best, cutoff, gap_cutoff, pruned_bound, step, origin
    cdef readonly double gap, absolute_gap, worst_wanted, tolerance, relative_error
    cdef readonly Flag needs_safe_bounds
    cdef cython.pymutex pruned_lock

    cpdef void set_best(self, double objective) noexcept
    cdef double error(self, double objective) noexcept nogil
    cdef double threshold(self, double objective) noexcept nogil
    cdef void record_pruned(self, double bound) noexcept nogil
