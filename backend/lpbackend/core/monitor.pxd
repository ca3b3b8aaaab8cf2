from lpbackend.core.types cimport Flag, Index

cdef class Monitor:
    cdef public double started, deadline, next_look, next_log, sense, objective
    cdef public Index iterations, iteration_limit
    cdef public Flag verbose, is_stopped
    cdef public object callback, reason

    cdef Flag must_stop(self) except -1 nogil
    cdef Flag may_pivot(self) except -1 nogil
