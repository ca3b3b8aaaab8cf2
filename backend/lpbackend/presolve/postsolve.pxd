from lpbackend.core.types cimport Reals
from lpbackend.presolve.postsolve_stack cimport AT_LOWER, AT_UPPER, BASIC, Point, side_of
from lpbackend.presolve.working_problem cimport Undo, WorkingProblem

cdef void settle_sides(WorkingProblem problem, Point point) noexcept nogil
