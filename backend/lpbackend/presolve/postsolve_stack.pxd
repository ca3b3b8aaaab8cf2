cimport cython
from lpbackend.core.types cimport Codes, Flag, Index, Indices, Reals

cdef enum Rule:
    REDUNDANT_ROW, SINGLETON_ROW, FORCING_ROW, IMPLIED_ROW, DEPENDENT_ROW
    FIXED_COLUMN, DUAL_FIXING, FORCING_COLUMN, DOMINATED_COLUMN, TIGHT_ROW
    FREE_SINGLETON, SLACK_SINGLETON, DOUBLETON_EQUATION, AGGREGATION
    PARALLEL_ROWS, PARALLEL_COLUMNS, FENCE
    BOUND_TIGHTENING, COEFFICIENT_TIGHTENING, ROW_DIVISOR, IMPLIED_INTEGER, PROBING
    DOMINATING_COLUMN

cdef enum Step:
    DROPPED_ROW, MOVED_BOUNDS, FORCING_ROW_STEP
    FIXED, FORCING_COLUMN_STEP, MADE_EQUATION
    ABSORBED_SLACK, SUBSTITUTED, MERGED_ROWS, MERGED_COLUMNS
    CHANGED_ENTRY, SCALED_ROW, TIED_COLUMNS

cdef enum PresolveStatus:
    NOTHING, STOPPED, DOUBTFUL, INFEASIBLE, IMPROVING_RAY

cdef enum BasisStatus:
    BASIC, AT_LOWER, AT_UPPER, AT_ZERO

cdef enum:
    NONE = -1

@cython.final
cdef class PostsolveStack:
    cdef readonly Index count
    cdef Index spare
    cdef Codes step
    cdef Indices line, other
    cdef Reals factor, low, high

    cdef void push(
        self, Step step, Index line, Index other, double factor, double low, double high
    ) noexcept nogil

@cython.final
cdef class Point:
    cdef Flag has_duals
    cdef readonly Reals value, reduced_cost, activity, dual
    cdef readonly Codes status, row_status

cdef BasisStatus side_of(double direction) noexcept nogil
