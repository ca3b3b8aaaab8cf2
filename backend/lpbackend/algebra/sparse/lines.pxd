cimport cython
from lpbackend.types cimport Flag, Index, Indices, Reals, Word, Words, highest_bit, lowest_bit

cdef class Lines:
    cdef Indices start, end, limit, index
    cdef Reals value
    cdef Index used

    @cython.final
    cdef Index open(self, Index line, Index room) except -1 nogil
    @cython.final
    cdef void close(self, Index line) noexcept nogil
    @cython.final
    cdef Index make_room(self, Index line, Index extra) except -1 nogil
    @cython.final
    cdef void append(self, Index line, Index index, double value) noexcept nogil

@cython.final
cdef class Scratch:
    cdef Reals value
    cdef Words marks
    cdef double drop
    cdef Index size, work
    cdef Flag is_dense

    cdef void set(self, Index slot, double value) noexcept nogil
    cdef Index word_count(self) noexcept nogil
    cdef void turn_dense(self) noexcept nogil

@cython.final
cdef class Triangle(Lines):
    cdef Words occupied
    cdef Flag is_ascending

    cdef void clear(self) noexcept nogil
    cdef void enable(self, Index slot) noexcept nogil
    cdef void disable(self, Index slot) noexcept nogil
    cdef Index transpose(self, Triangle source, Index size, Index spare) except -1 nogil
    cdef void solve(self, Scratch x) noexcept nogil
    cdef void eliminate(self, Index slot, Scratch x) noexcept nogil
