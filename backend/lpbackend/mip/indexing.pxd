from lpbackend.core.types cimport Flag, Index

cdef inline Index bound_index(Index j, Flag is_upper) noexcept nogil:
    return 2 * j + is_upper

cdef inline Index column_of(Index bound) noexcept nogil:
    return bound >> 1

cdef inline Flag is_upper_bound(Index bound) noexcept nogil:
    return bound & 1
