cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.modelling.expressions.constraints cimport Constraint, make_comparison, mark_identity
from lpmodel.modelling.expressions.operand cimport Operand
from lpmodel.modelling.expressions.terms cimport Symbol, TermList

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
    cdef Expression _shifted(self, object number)
    cdef Expression _times(self, object number)
    cdef TermList _copied(self, double factor)

cpdef Variable make_variable(object store, Index serial)
cpdef Expression make_expression(object store, TermList terms, Index count, double constant)
cpdef Index serial_of(Variable variable) except -1
cdef double constant_of(Expression expression) noexcept
cdef TermList terms_for(Expression expression, object store)
cpdef object number_in(object value)
cdef object _plus(Linear left, object right, double sign)
cdef object _compared(Linear left, object right, Index sense)
