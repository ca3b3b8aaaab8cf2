cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals, Table, Void, Word, Words

@cython.final
cdef class Node:
    cdef double bound, estimate, parent_objective, distance, serial
    cdef Index depth, link, branching
    cdef Codes statuses

@cython.final
cdef class Heap:
    cdef Index count
    cdef Indices member, place
    cdef Reals key, tie

    cdef Void push(self, Index member, double key, double tie) except -1 nogil
    cdef void remove(self, Index member) noexcept nogil
    cdef Flag precedes(self, Index first, Index second) noexcept nogil
    cdef void sift(self, Index member, Index place) noexcept nogil

@cython.final
cdef class History:
    cdef Indices previous, bound, references
    cdef Codes is_branching
    cdef Reals value
    cdef Index count, free

    cdef Index extend(self, Index previous, Index bound, double value, Flag is_branching) except -1 nogil
    cdef void hold(self, Index link) noexcept nogil
    cdef void release(self, Index link) noexcept nogil

@cython.final
cdef class NodeQueue:
    cdef History history
    cdef Heap by_bound, by_rule
    cdef Table records
    cdef Words bases
    cdef Indices next_free
    cdef object rule
    cdef Flag calls_rule
    cdef Index width, used, free, best_bound_period
    cdef double serial, bound_weight, estimate_weight, plunge_share

    cdef Index widen(self, Index variable_count) except -1 nogil
    cdef Index push(self, Node node) except -1 nogil
    cdef double priority(self, Node node) except? -1 nogil
    cdef Index select(self, Index plunge) noexcept nogil
    cdef void pop(self, Index slot, Node node) noexcept nogil
    cdef void remove(self, Index slot) noexcept nogil
    cdef Flag holds(self, Index slot, double serial) noexcept nogil
    cdef double least_bound(self) noexcept nogil
