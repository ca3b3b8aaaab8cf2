cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Reals

ctypedef (Index, Index, double, double, double) Record

cdef struct StackEntry:
    void *undo
    Record record

cdef int BASIC, AT_LOWER, AT_UPPER, AT_ZERO

@cython.final
cdef class PostsolveStack:
    cdef StackEntry *entries
    cdef Index count, capacity
    cdef readonly Flag is_out_of_memory
    cdef list python_undos

    cdef void push(self, void *undo, Record record) noexcept nogil

@cython.final
cdef class Point:
    cdef readonly Flag has_duals
    cdef readonly Reals value, reduced_cost, activity, dual
    cdef readonly Codes status, row_status

    cdef void make_nonbasic(self, Index j, double lower, double upper, double direction) noexcept nogil

cpdef int side_of(double direction) noexcept nogil
