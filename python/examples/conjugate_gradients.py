"""Finds the temperatures in a plate with SciPy's cg, while the cloud sees neither plate nor heat.

The key holder sees every product, and from that many can work out the matrix.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, spsolve

import he_spmv

SIDE = 12

# The matrix owner's plate: a grid whose every link has a conductance of its own.
steps = sp.diags_array([1.0, -1.0], offsets=[0, -1], shape=(SIDE + 1, SIDE))
links = sp.vstack([sp.kron(steps, sp.eye_array(SIDE)), sp.kron(sp.eye_array(SIDE), steps)])
conductances = np.random.default_rng(1).uniform(1, 2, links.shape[0])
A = (links.T @ sp.diags_array(conductances) @ links).tocsr()

# The vector owner's secret: where the plate is heated.
heat = np.zeros(SIDE * SIDE)
heat[[30, 100]] = 5, 8

with TemporaryDirectory() as folder:
    store, keys, pattern = (Path(folder, it) for it in ("store", "keys", "pattern"))
    key_id = he_spmv.keygen(store=store, keys=keys, holder="vector", numbers="real")
    he_spmv.publish(A, store=store, key_id=key_id, pattern=pattern)

    with he_spmv.open_matrix(store=store, pattern=pattern, keys=keys) as M:
        temperatures, failed = cg(M, heat, rtol=1e-8)

print(f"The hottest point has {temperatures.max():.4f}")
assert not failed
np.testing.assert_allclose(temperatures, spsolve(A, heat), rtol=0, atol=1e-6)
print("All match SciPy.")
