from lpbackend.core.types cimport Index
from lpbackend.simplex.pricing.base cimport DualPricing, PrimalPricing

cdef class DualBland(DualPricing):
    cdef Index best(self) except -2 nogil

cdef class PrimalBland(PrimalPricing):
    cdef Index best(self) except -2 nogil
