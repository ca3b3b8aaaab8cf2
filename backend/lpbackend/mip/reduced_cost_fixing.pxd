from lpbackend.core.types cimport Flag, Index, Reals, Void
from lpbackend.mip.indexing cimport bound_index
from lpbackend.mip.tree.path cimport Path
from lpbackend.mip.tree.tree cimport Tree

cpdef Void fix_by_reduced_costs(Tree tree, Path path, double z, Reals anchor, Reals rates) except -1 nogil
