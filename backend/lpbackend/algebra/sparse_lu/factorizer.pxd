cimport cython
from lpbackend.algebra.sparse_lu.factors cimport LuFactors
from lpbackend.algebra.sparse_lu.storage cimport SparseStorage, append_entry
from lpbackend.algebra.sparse_lu.markowitz cimport Markowitz
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.algebra.basis_header cimport BasisHeader
from lpbackend.core.solve_tolerances cimport Tolerances
from lpbackend.core.types cimport Flag, Index, Indices, Void

@cython.final
cdef class Factorizer:
    cdef SparseMatrix matrix
    cdef BasisHeader header
    cdef LuFactors lu
    cdef Tolerances tolerances
    cdef Markowitz nucleus
    cdef double threshold
    cdef SparseStorage rows
    cdef Indices column_count, row_count, queue
    cdef Index logical_count, singleton_count, entry_count

    cdef Index run(self, Monitor monitor) except -1 nogil
    cdef void pivot_on_logicals(self) noexcept nogil
    cdef Void list_rows(self) except -1 nogil
    cdef void pivot_on_column_singletons(self) noexcept nogil
    cdef Void pivot_on_row_singletons(self) except -1 nogil
    cdef Void load_nucleus(self) except -1 nogil
    cdef Index evict_unpivoted(self) noexcept nogil
    cdef Void write_factors(self) except -1 nogil
    cdef void write_upper_column(self, Index slot, SparseStorage upper) noexcept nogil
