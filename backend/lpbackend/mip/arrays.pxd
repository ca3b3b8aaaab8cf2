from lpbackend.core.types cimport Index, Indices, Reals

cdef void sort_by_key(Indices members, Index count, Reals key) noexcept nogil
