cimport cython
from lpbackend.algebra.sparse_lu.elimination cimport Elimination
from lpbackend.algebra.sparse_lu.storage cimport Lines
from lpbackend.algebra.sparse_lu.triangular_solves cimport Etas, PackedTriangle, WorkVector, Triangle
from lpbackend.core.types cimport Flag, Index, Void, Word, lowest_bit
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class Factors:
    cdef Index size, fresh_entries
    cdef double wasted_work
    cdef Flag has_second
    cdef Elimination record
    cdef PackedTriangle lower_rows, upper_rows
    cdef Triangle spikes, spike_rows
    cdef Etas etas
    cdef WorkVector x

    cdef Void adopt_record(self) except -1 nogil
    cdef void load_by_row(self, SparseVector source, Index lane) noexcept nogil
    cdef void load_by_position(self, SparseVector source, Index lane) noexcept nogil
    cdef void prepare_for(self, SparseVector source, Index lane) noexcept nogil
    cdef Index ftran(self, SparseVector first, SparseVector second, Flag keeps_spike) except -1 nogil
    cdef Index btran(self, SparseVector first, SparseVector second, Flag keeps_eta) except -1 nogil
    cdef Void keep(self, Lines lines, Index line) except -1 nogil
    cdef void collect(self, SparseVector first, SparseVector second, Flag by_position) noexcept nogil
    cdef void collect_all(self, SparseVector first, SparseVector second, Flag by_position) noexcept nogil
    cdef Index update(self, Index position, double element) except -1 nogil
    cdef void set_live(self, Index slot, Flag wanted) noexcept nogil
    cdef Index undo_update(self) noexcept nogil
