cimport cython
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage, append_entry
from lpbackend.core.bit_vector cimport BitVector, clear_bit, has_bit, member_at, set_bit, word_of
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Vectorised, Void, Word, highest_bit, lowest_bit

cdef inline Index in_lane(Index slot, Index lane) noexcept nogil:
    return 2 * slot + lane

@cython.final
cdef class WorkVector:
    cdef Reals value
    cdef BitVector marks
    cdef double drop
    cdef Index size, work, most_sparse_work
    cdef Flag is_dense

    cdef Index word_count(self) noexcept nogil
    cdef inline void clear_slot(self, Index slot) noexcept nogil
    cdef inline void subtract(self, Index slot, double first, double second) noexcept nogil
    cdef inline Flag scatter(self, SparseStorage storage, Index begin, Index end, Index source) noexcept nogil
    cdef inline void gather(self, SparseStorage storage, Index vector, Index target) noexcept nogil

cdef class TriangularFactor(SparseStorage):
    cdef BitVector occupied
    cdef Flag is_ascending

    cdef void clear(self, Index slot_count) noexcept nogil
    @cython.final
    cdef void set_occupied(self, Index slot, Flag wanted) noexcept nogil
    cdef Index solve_hypersparse(self, WorkVector x, Index first_word, Flag stops_when_dense) noexcept nogil
    cdef Void add_transposed(self, Index slot, TriangularFactor source) except -1 nogil
    cdef void gather_from(self, Index first_slot, WorkVector x) noexcept nogil

@cython.final
cdef class PackedFactor(TriangularFactor):
    cdef Indices owner, long_slot, long_run
    cdef Index nowhere, long_count

    cdef Void seal(self, Index size) except -1 nogil
    cdef void set_live(self, Index slot, Flag wanted) noexcept nogil
    cdef Void transpose(self, PackedFactor source, Index size) except -1 nogil
    cdef void solve(self, WorkVector x) noexcept nogil
    cdef void stream(self, WorkVector x, Index begin, Index end) noexcept nogil

@cython.final
cdef class EtaFile(SparseStorage):
    cdef Indices retired_slot
    cdef Index first_slot, count

    cdef void apply(self, WorkVector x) noexcept nogil
    cdef void apply_transposed(self, WorkVector x) noexcept nogil
    cdef void clear_retired(self, WorkVector x) noexcept nogil

cdef Vectorised _scatter_consecutive(WorkVector x, SparseStorage storage, Index begin, Index end, Index source) noexcept nogil
