cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.files.scanner cimport Scanner

cdef Index NAME, NUMBER, INFINITE, SIGN, RELATION, LABEL, KEYWORD, ARROW, END_OF_FILE
cdef Index AT_MOST, EQUAL, AT_LEAST

@cython.final
cdef class Tokens:
    cdef Scanner scanner
    cdef Index kind, start, end, line, previous_start, previous_line, relation
    cdef double value
    cdef str section

    cdef void advance(self)
    cdef Index next_start(self) noexcept
    cdef void read_relation(self) noexcept
    cdef void read_word(self)
    cdef Index word_end(self, Index start) noexcept
    cdef Index bracket_end(self, Index start) noexcept
    cdef Flag take_label(self, Index end) noexcept
    cdef Flag take_keyword(self) except -1
    cdef void take_name(self) noexcept
    cdef Flag starts_line(self) noexcept
    cdef Flag spells(self, bytes lower_case) noexcept
    cdef Tokens fork(self)
    cdef str text(self)
