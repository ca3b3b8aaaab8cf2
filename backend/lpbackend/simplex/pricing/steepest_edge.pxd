from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Flag, Index, Vectorised
from lpbackend.simplex cimport update
from lpbackend.simplex.pricing.base cimport DualPricing, PrimalPricing
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot

cdef class DualSteepestEdge(DualPricing):
    pass

cdef class PrimalSteepestEdge(PrimalPricing):
    pass

cdef Vectorised _update_dual_weights(DualPricing pricing, SparseVector column, double carried, double factor) noexcept nogil
