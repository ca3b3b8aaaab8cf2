cimport cython
from lpbackend.core.types cimport Flag, Index
from lpmodel.files.formats.mps.fields cimport UNLIMITED, Fields
from lpmodel.files.parsed_model cimport ParsedModel, NameTable, Records
from lpmodel.files.scanner cimport Scanner

cdef Index NO_SET
cdef Index NAME, OBJSENSE, OBJNAME, ROWS, USERCUTS, LAZYCONS, COLUMNS, RHS, RANGES, BOUNDS
cdef Index SOS, INDICATORS, ENDATA

@cython.final
cdef class MpsReader:
    cdef Scanner scanner
    cdef Fields fields
    cdef ParsedModel parsed
    cdef NameTable sets
    cdef Flag fixed, in_markers
    cdef Index section, header_line, column
    cdef Index[13] first_set
    cdef list objective_names
    cdef set seen
    cdef bytearray is_free

    cdef void read_line(self)
    cdef void read_row(self)
    cdef void read_entries(self)
    cdef Flag read_marker(self) except -1
    cdef void select_column(self)
    cdef void read_row_values(self, Records records)
    cdef void read_bound(self)
    cdef Flag bound_has_set(self, Flag needs_value) except -1
    cdef Flag set_applies(self, Index field) except -1
    cdef Index row_at(self, Index field) except -1
    cdef Index column_at(self, Index field) except -1
    cdef Index find(self, NameTable names, Index field) noexcept
    cdef Flag spells(self, Index field, bytes lower_case) noexcept
