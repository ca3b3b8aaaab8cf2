from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.mip.acceptance cimport RowCheck
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.data cimport MipData
from lpbackend.mip.pseudocosts cimport Pseudocosts
from lpbackend.mip.relaxation cimport Relaxation
from lpbackend.mip.tree.path cimport Path

cdef class BranchingRule:
    cdef readonly Relaxation relaxation
    cdef readonly MipData data
    cdef readonly Pseudocosts pseudocosts
    cdef Path path
    cdef RowCheck row_check
    cdef Index count, column, pivots
    cdef Indices candidates
    cdef Reals value, key, child_bound
    cdef double objective, estimate, largest_effect, degeneracy
    cdef Flag is_leaf

    cdef double compiled_score(self, Index j, double value) except? -1 nogil
    cdef Void choose(self) except -1 nogil
    cdef double measure_degeneracy(self) noexcept nogil
    cdef Flag look_ahead(self, Index search_pivots, Index node_count) except -1 nogil
    cdef Flag choose_any(self, double bound, Flag has_vertex) noexcept nogil
    cdef void consider(self, Index j, double weight, Flag has_vertex) noexcept nogil
