cimport cython
from lpbackend.types cimport Flag, Index
from lpmodel.modelling.storage cimport Entries, Lines
from lpmodel.modelling.terms cimport TermList

@cython.final
@cython.no_gc
cdef class Constraint:
    cdef readonly object _store, _body, _lower, _upper
    cdef readonly Index _serial, _sense
    cdef Flag _is_identity

cpdef Constraint make_comparison(object store, object body, object lower, object upper, Index sense)
