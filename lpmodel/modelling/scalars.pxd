cimport cython
from lpbackend.types cimport Flag, Index
from lpmodel.modelling.storage cimport Entries, Lines
from lpmodel.modelling.terms cimport Symbol, TermList

cdef class Operand:
    pass

@cython.no_gc
cdef class Linear(Operand):
    cdef readonly object _store

    cpdef Expression _expression(self)

@cython.final
@cython.no_gc
cdef class Variable(Linear):
    cdef readonly Index _serial

@cython.final
@cython.no_gc
cdef class Expression(Linear):
    cdef TermList _terms
    cdef readonly Index _count
    cdef readonly double _constant

    cdef Expression _add(self, Expression other, double sign)
    cpdef Expression _shifted(self, object number)
    cdef Expression _times(self, object number)
    cdef TermList _copied(self, double factor)

@cython.final
@cython.no_gc
cdef class Constraint:
    cdef readonly object _store, _lower, _upper
    cdef readonly Expression _body
    cdef readonly Index _serial, _sense
    cdef Flag _is_identity

cpdef Variable make_variable(object store, Index serial)
cpdef Expression make_expression(object store, TermList terms, Index count, double constant)
cpdef Constraint make_comparison(Expression body, object lower, object upper, Index sense)
cpdef Constraint make_constraint(object store, Index serial)
cpdef object number_in(object value)
cdef object _plus(Linear left, object right, double sign)
cdef object _compared(Linear left, object right, Index sense)
cdef tuple _checked_terms(Expression body, object store, object place)
