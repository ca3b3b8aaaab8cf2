cimport cython
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class Tree:
    cdef readonly Index root
    cdef readonly Indices parent, arc, size, thread, previous, last
    cdef readonly Reals room_up, room_down

    cdef void thread_in(self, Indices order) noexcept nogil
    cdef void link(self, Index node, Index following) noexcept nogil
    cdef void send(self, Index source, Index sink, Index apex, double amount) noexcept nogil
    cdef void detach(self, Index top, Index apex) noexcept nogil
    cdef void reroot(self, Index top, Index new_top) noexcept nogil
    cdef void attach(self, Index top, Index parent, Index apex) noexcept nogil
    cdef void replace_last(self, Index node, Index old, Index new) noexcept nogil
    cdef void add_below(self, Index top, Reals values, double change) noexcept nogil
