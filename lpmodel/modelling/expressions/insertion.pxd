from lpbackend.core.types cimport Flag, Index
from lpmodel.modelling.expressions.constraints cimport Constraint, bind, comparison_of, unbound
from lpmodel.modelling.expressions.scalars cimport Expression, Variable, constant_of, make_variable, terms_for
from lpmodel.modelling.expressions.terms cimport Symbol, TermList
from lpmodel.modelling.storage.buffers cimport Entries, RowsOrColumns
from lpmodel.modelling.storage.transactions cimport begin, commit, log_undo, roll_back

cpdef void save_row_count(object store)
cpdef Index add_row(object store, Constraint wanted, object name) except -1
cpdef tuple checked_terms(Expression expression, object store, object place)
