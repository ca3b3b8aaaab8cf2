cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.files.parsed_model cimport ParsedModel, Records
from lpmodel.files.formats.lp.tokens cimport (
    ARROW, AT_LEAST, AT_MOST, END_OF_FILE, EQUAL, INFINITE, KEYWORD, LABEL, NAME, NUMBER, RELATION,
    SIGN, Tokens,
)
from lpmodel.files.scanner cimport Scanner

cdef double UNLIMITED

@cython.final
cdef class LpReader:
    cdef Tokens token
    cdef ParsedModel parsed
    cdef object headers

    cdef Flag in_section(self) noexcept
    cdef Flag has_statement(self) except -1
    cdef void resolve_keyword(self, Flag is_due)
    cdef void read_constraint(self, Index row, Flag is_conditional)
    cdef Flag is_two_sided(self, Index relation, Index first_line) except -1
    cdef void limit_row(self, Index row, Index relation, double value, Index line)
    cdef void read_bound(self)
    cdef void limit_column(self, Index column, Index relation, double value, Index line)
    cdef void read_columns(self, Records records)
    cdef Index read_label(self) except -1
    cdef double read_sum(self, Index row) except? -1
    cdef double read_signs(self) except? -1
    cdef double read_number(self) except? -1
    cdef Index read_relation(self) except? -2
    cdef Index read_column(self) except -1
