cimport cython

@cython.final
cdef class Tolerances:
    cdef public double primal, dual, pivot, pivot_error, singular, drop, negligible, integer
