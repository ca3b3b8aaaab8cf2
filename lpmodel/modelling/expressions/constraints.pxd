cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.modelling.storage.transactions cimport log_undo

@cython.final
@cython.no_gc
cdef class Constraint:
    cdef readonly object _store, _body, _lower, _upper
    cdef readonly Index _serial, _sense
    cdef Flag _is_identity

cpdef Constraint make_comparison(object store, object body, object lower, object upper, Index sense)
cpdef tuple comparison_of(Constraint constraint)
cpdef Constraint unbound(Constraint constraint)
cpdef void bind(Constraint row, object store, Index serial)
cdef void mark_identity(Constraint constraint) noexcept
