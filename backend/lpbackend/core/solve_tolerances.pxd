cimport cython

@cython.final
cdef class Tolerances:
    cdef public double primal, dual, pivot, agreement, singular, drop, negligible, integer
