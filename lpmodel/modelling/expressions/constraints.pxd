cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.modelling.storage.buffers cimport Entries, RowsOrColumns
from lpmodel.modelling.expressions.terms cimport TermList
from lpmodel.modelling.storage.transactions cimport begin, commit, log_undo, roll_back

@cython.final
@cython.no_gc
cdef class Constraint:
    cdef readonly object _store, _body, _lower, _upper
    cdef readonly Index _serial, _sense
    cdef Flag _is_identity

    cpdef Constraint _unbound(self)
    cpdef void _bind(self, object store, Index serial)

cpdef Constraint make_comparison(object store, object body, object lower, object upper, Index sense)
cpdef void save_row_count(object store)
cpdef Index add_row(object store, Constraint wanted, object name) except -1
