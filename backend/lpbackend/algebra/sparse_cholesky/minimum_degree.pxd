cimport cython
from lpbackend.algebra.sparse_cholesky.graph cimport Graph
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Void, Word

ctypedef Py_ssize_t[::1] Counts

@cython.final
cdef class MinimumDegree:
    cdef readonly Index work
    cdef Index node_count, remaining, used, ordered, lowest, stamp, element_size
    cdef Indices store, start, length, element_count, size, degree, order
    cdef Indices head, later, earlier, bucket, hash_head, next_member, last_member
    cdef Counts mark

    cdef Void eliminate(self, Index pivot) except -1 nogil
    cdef void form_element(self, Index pivot) noexcept nogil
    cdef void take_variables(self, Index first, Index last) noexcept nogil
    cdef void measure_elements(self, Index pivot) noexcept nogil
    cdef void update_variable(self, Index i, Index pivot) noexcept nogil
    cdef void merge_twins(self, Index i) noexcept nogil
    cdef Flag has_marked_list(self, Index j, Index i) noexcept nogil
    cdef void absorb(self, Index i, Index into) noexcept nogil
    cdef void rescore(self, Index pivot) noexcept nogil
    cdef void enqueue(self, Index i, Index clique) noexcept nogil
    cdef void dequeue(self, Index i) noexcept nogil
    cdef Void compact(self) except -1
