"""Solve the sparse, positive definite systems that smooth fields on meshes and grids lead to."""

from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu


def factored(matrix: sparse.spmatrix) -> SuperLU:
    """Such a matrix needs no pivoting, and small panels suit the few neighbours that each unknown has."""
    options = {"SymmetricMode": True}
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=4, options=options)
