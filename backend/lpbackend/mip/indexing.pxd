from lpbackend.core.types cimport Flag, Index

cdef inline Index bound_index(Index j, Flag is_upper) noexcept nogil:
    return 2 * j + is_upper

cdef inline Index column_of(Index bound) noexcept nogil:
    return bound >> 1

cdef inline Flag is_upper_bound(Index bound) noexcept nogil:
    return bound & 1

cdef inline Index side_index(Index i, Flag is_lower) noexcept nogil:
    return 2 * i + is_lower

cdef inline Index row_of(Index side) noexcept nogil:
    return side >> 1

cdef inline double sign_of(Index side) noexcept nogil:
    return -1.0 if side & 1 else 1.0
