cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.files.parsed_model cimport NameTable
from lpmodel.files.scanner cimport Scanner

cdef Index MOST_FIELDS
cdef double UNLIMITED
cdef Index[6] FIELD_START, FIELD_END

@cython.final
cdef class Fields:
    cdef Scanner scanner
    cdef Index count
    cdef Index[8] start, end

    cdef void split_on_blanks(self) noexcept
    cdef Flag split_by_column(self) noexcept
    cdef void drop_comment(self, Index first, NameTable names) noexcept
    cdef double value_at(self, Index field) except? -1
    cdef str word(self, Index field)
