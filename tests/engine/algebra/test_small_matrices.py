import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from swatchwork.engine.algebra import small_matrices


@given(st.integers(0, 999))
def test_they_agree_with_lapack(seed):
    rng = np.random.default_rng(seed)
    pairs, large = rng.normal(size=(5, 2, 2)), rng.normal(size=(5, 6, 6))
    definite, system = (one @ one.transpose(0, 2, 1) + np.eye(one.shape[1]) for one in (pairs, large))
    stretches = np.linalg.svd(pairs, compute_uv=False)
    assert np.allclose(small_matrices.most_stretches(pairs), stretches[:, 0])
    assert np.allclose(np.abs(small_matrices.least_stretches(pairs)), stretches[:, 1])
    assert np.allclose(small_matrices.inverses(definite), np.linalg.inv(definite))
    assert np.allclose(np.linalg.matrix_power(small_matrices.square_roots(definite), 2), definite)
    assert np.allclose(small_matrices.solve(system, large), np.linalg.solve(system, large))
