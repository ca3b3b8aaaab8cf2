cimport cython
from lpbackend.simplex.step cimport Pivot, SimplexStep
from lpbackend.core.types cimport Flag, Index, Reals

@cython.final
cdef class Stopwatch:
    cdef Reals totals
    cdef Index account
    cdef double since
    cdef object wait

    cpdef Index charge(self, Index account) except -1 nogil

@cython.final
cdef class TimedStep(SimplexStep):
    cdef SimplexStep step
    cdef Stopwatch stopwatch
    cdef Index account
