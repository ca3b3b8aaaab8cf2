cimport cython
from lpbackend.core.types cimport Flag, Index, Word, Words

@cython.final
cdef class BitVector:
    cdef readonly Words words

    cpdef void clear(self) noexcept nogil

cdef inline Index word_of(Index member) noexcept nogil:
    return member >> 6

cdef inline Index member_at(Index word, Index bit) noexcept nogil:
    return 64 * word + bit

cdef inline Flag has_bit(BitVector bits, Index member) noexcept nogil:
    return (bits.words[member >> 6] >> (member & 63)) & 1

cdef inline void set_bit(BitVector bits, Index member) noexcept nogil:
    bits.words[member >> 6] |= <Word>1 << (member & 63)

cdef inline void clear_bit(BitVector bits, Index member) noexcept nogil:
    bits.words[member >> 6] &= ~(<Word>1 << (member & 63))
