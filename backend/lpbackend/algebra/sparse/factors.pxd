cimport cython
from lpbackend.algebra.sparse.elimination cimport Elimination
from lpbackend.algebra.sparse.lines cimport Lines, Scratch, Triangle
from lpbackend.types cimport Flag, Index, Indices, Word, lowest_bit
from lpbackend.vector cimport Vector

@cython.final
cdef class Factors:
    cdef Index size, update_count, fresh_entries, added_entries
    cdef double wasted_work
    cdef Elimination record
    cdef Triangle lower_rows, upper_rows
    cdef Lines etas, pending
    cdef Indices retired_slot
    cdef Scratch x

    cdef Index adopt_record(self) except -1 nogil
    cdef void solve(self, Vector source, Vector result, Flag keeps_spike) noexcept nogil
    cdef void solve_transposed(self, Vector source, Vector result, Flag keeps_eta) noexcept nogil
    cdef void begin(self, Vector source) noexcept nogil
    cdef void apply_etas(self) noexcept nogil
    cdef void apply_etas_transposed(self) noexcept nogil
    cdef void keep(self, Index line, double factor) noexcept nogil
    cdef void collect(self, Vector result, Flag by_position) noexcept nogil
    cdef void collect_all(self, Vector result, Flag by_position) noexcept nogil
    cdef Index update(self, Index position, double element) except -1 nogil
    cdef Index undo_update(self) noexcept nogil
