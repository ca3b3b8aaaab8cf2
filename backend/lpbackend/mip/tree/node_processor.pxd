cimport cython
from lpbackend.mip.branching.base cimport BranchingRule
from lpbackend.mip.indexing cimport bound_index
from lpbackend.mip.pseudocosts cimport Pseudocosts
from lpbackend.mip.reduced_cost_fixing cimport fix_by_reduced_costs
from lpbackend.mip.diving cimport Diver
from lpbackend.mip.domain cimport Domain
from lpbackend.mip.symmetry.orbits cimport Orbits
from lpbackend.mip.tree.nodes cimport Node
from lpbackend.mip.tree.path cimport Path
from lpbackend.mip.relaxation cimport Relaxation
from lpbackend.mip.data cimport MipData
from lpbackend.mip.tree.tree cimport Tree
from lpbackend.simplex.outcome cimport RAISED, Outcome
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void

@cython.final
cdef class NodeProcessor:
    cdef readonly Relaxation relaxation
    cdef BranchingRule brancher
    cdef Diver diver
    cdef public Orbits orbits
    cdef Tree tree
    cdef MipData data
    cdef Domain domain
    cdef Path path
    cdef Pseudocosts pseudocosts
    cdef Node node
    cdef Reals root_value, sibling_serial, sibling_bound
    cdef Indices sibling_slot
    cdef Index number, version, sibling_count, longest_plunge, failures
    cdef readonly Index node_count, search_pivots
    cdef double cutoff

    cdef Index effort(self) noexcept nogil
    cdef Flag may_go_on(self, Index last_effort) noexcept nogil
    cdef Index plunge(self, Index last_effort) except -1 nogil
    cdef Flag gain_rows(self) except -1 nogil
    cdef Flag enter(self, Flag loads_basis) except -1 nogil
    cdef Void adopt_global_bounds(self) except -1 nogil
    cdef Flag solve_node(self, Flag may_dive) except -1 nogil
    cdef Outcome solve_relaxation(self) except RAISED nogil
    cdef double offer_integral_solution(self) except? -1 nogil
    cdef Flag split_integral(self, double achieved) except -1 nogil
    cdef Flag is_settled(self, double achieved) noexcept nogil
    cdef Flag may_split(self, Flag is_failure) except -1 nogil
    cdef Flag split_unsolved(self) except -1 nogil
    cdef Flag branch(self, Flag goes_on) except -1 nogil
    cdef double make_child(self, Flag is_down) noexcept nogil
    cdef Flag is_promising(self, double bound) noexcept nogil
    cdef Flag return_to_sibling(self) except -1 nogil
