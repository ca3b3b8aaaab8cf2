cimport cython
from lpbackend.core.types cimport Flag, Index, Reals

ctypedef long long Symbol
ctypedef long long[::1] Symbols

@cython.final
cdef class TermList:
    cdef Symbol* symbols
    cdef double* values
    cdef readonly Index count
    cdef Index capacity, merged_count

    cdef void reserve(self, Index extra)
    cdef void append(self, Symbol symbol, double value)
    cdef void extend(self, TermList other, Index count, double factor)
    cdef void merge(self, Index first)
    cdef void _add_repeats(self, Index first)
    cdef Index _probe(self, long long* hash_table, Index mask, Symbol symbol) noexcept

@cython.final
cdef class TableView:
    cdef Flag is_variables
    cdef Symbols start, symbols
    cdef Reals values, constants

    cdef double append_cell(self, Index cell, double weight, TermList terms) except? -1.0
