cimport cython
from lpbackend.types cimport Codes, Flag, Index, Indices, Reals
from lpmodel.modelling.terms cimport Symbol, Symbols, TermList

@cython.final
cdef class Lines:
    cdef readonly object names
    cdef readonly tuple exact
    cdef readonly Index count, removed_count
    cdef list _labels
    cdef Reals _lower, _upper
    cdef Codes _kind, _alive
    cdef object _layout

    cdef void _reserve(self, Index extra)
    cdef object _checked(self, object bound, Index side, Index serial, object name)
    cdef void _put(self, Index serial, Index side, object bound)
    cpdef Index append(self, object lower, object upper, Index kind, object name) except -1
    cpdef void require_alive(self, Index serial)

@cython.final
cdef class Entries:
    cdef readonly Index count
    cdef Indices _rows
    cdef Symbols _symbols
    cdef Reals _values

    cdef void _reserve(self, Index extra)
    cdef void append_row(self, Index row, TermList terms)
