cimport cython
from lpbackend.algebra.sparse_lu.factors cimport LuFactors
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage
from lpbackend.algebra.sparse_lu.triangular_solves cimport EtaFile, PackedFactor, WorkVector, TriangularFactor, in_lane
from lpbackend.core.bit_vector cimport member_at, set_bit, word_of
from lpbackend.core.types cimport Flag, Index, Void, Word, lowest_bit
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class ForrestTomlin:
    cdef Index size, fresh_entries
    cdef double wasted_work
    cdef Flag has_second
    cdef LuFactors lu
    cdef PackedFactor lower_rows, upper_rows
    cdef TriangularFactor spikes, spike_rows
    cdef EtaFile etas
    cdef WorkVector x

    cdef Void restart(self) except -1 nogil
    cdef void load_by_row(self, SparseVector source, Index lane) noexcept nogil
    cdef void load_by_position(self, SparseVector source, Index lane) noexcept nogil
    cdef void prepare_for(self, SparseVector source, Index lane) noexcept nogil
    cdef Void ftran(self, SparseVector first, SparseVector second, Flag keeps_spike) except -1 nogil
    cdef Void btran(self, SparseVector first, SparseVector second, Flag keeps_eta) except -1 nogil
    cdef Void keep(self, SparseStorage storage, Index vector) except -1 nogil
    cdef void collect(self, SparseVector first, SparseVector second, Flag by_position) noexcept nogil
    cdef void collect_all(self, SparseVector first, SparseVector second, Flag by_position) noexcept nogil
    cdef Void update(self, Index position, double element) except -1 nogil
    cdef void set_live(self, Index slot, Flag wanted) noexcept nogil
    cdef Index undo_update(self) noexcept nogil
