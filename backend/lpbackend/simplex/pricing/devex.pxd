from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Codes, Flag, Index
from lpbackend.simplex.pricing.base cimport DualPricing, Pricing, PrimalPricing
from lpbackend.simplex.state cimport State
from lpbackend.simplex.step cimport Pivot

cdef void _raise_weights(Pricing pricing, Index new, SparseVector vector, double carried) noexcept nogil

cdef class DualDevex(DualPricing):
    cdef Codes is_reference

cdef class PrimalDevex(PrimalPricing):
    cdef Codes is_reference
