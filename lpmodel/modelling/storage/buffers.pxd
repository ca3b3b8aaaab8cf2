cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals
from lpmodel.modelling.expressions.terms cimport Symbol, Symbols, TermList
from lpmodel.modelling.storage.transactions cimport acquire, begin, commit, log_undo, release, roll_back

@cython.final
cdef class RowsOrColumns:
    cdef readonly object names
    cdef public object identity
    cdef readonly tuple exact
    cdef readonly Index count, removed_count
    cdef list _labels
    cdef Reals _lower, _upper
    cdef Codes _kind, _alive
    cdef object _layout

    cdef void _reserve(self, Index extra)
    cdef object _checked(self, object bound, Index side, Index serial, object name)
    cdef void _put(self, Index serial, Index side, object bound)
    cdef Index append(self, object lower, object upper, Index kind, object name) except -1
    cdef void save_count(self)
    cdef void truncate(self, Index count)
    cpdef void require_alive(self, Index serial)

@cython.final
cdef class Entries:
    cdef readonly Index count
    cdef Indices _rows
    cdef Symbols _symbols
    cdef Reals _values

    cdef void _reserve(self, Index extra)
    cdef void append_row(self, Index row, TermList terms)
    cdef void truncate(self, Index first_row) noexcept
