"""The basis as a linear operator. An engine is one implementation of `base.Algebra`.

- `sparse_lu`: LU factors by Markowitz's rule. The LU update is in `sparse_lu/forrest_tomlin.py`.
- `dense_inverse`: an explicit inverse, updated by the Sherman-Morrison formula and by bordering.
- `tableau`: B⁻¹ [A, -I] held entry by entry.
"""
