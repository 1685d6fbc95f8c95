"""Fits a ridge regression to the patients of three clinics, none of which shows its own.

Each clinic publishes the Gram matrix of its table as one share. The analyst sees only products
with their sum, and may work out that sum, but no clinic's part of it. The patients are made up.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.sparse.linalg import LinearOperator, cg
from sklearn.linear_model import Ridge

import he_spmv

FEATURES = ["age", "weight", "dose", "pulse", "sleep"]
ALPHA = 3.0

rng = np.random.default_rng(1)


def patients(count: int) -> pd.DataFrame:
    table = pd.DataFrame(rng.normal(size=(count, len(FEATURES))), columns=FEATURES)
    table["outcome"] = table @ [0.5, -1.0, 2.0, 0.0, 0.25] + rng.normal(size=count)
    # Each clinic keeps its columns in an order of its own.
    return table[rng.permutation(table.columns)]


clinics = [patients(count) for count in (40, 75, 60)]

with TemporaryDirectory() as folder:
    store, keys, pattern, names = (Path(folder, it) for it in ("store", "keys", "pattern", "names"))

    # The analyst holds the key.
    key_id = he_spmv.keygen(store=store, keys=keys, holder="vector", numbers="real")

    # The first clinic publishes, and hands everyone the pattern file and the names. The bound on
    # the 1-norm of a share's rows is public, so it is a round number.
    first, *others = (table.T @ table for table in clinics)
    he_spmv.publish(
        first,
        owners=3,
        share_bound=1000,
        store=store,
        key_id=key_id,
        pattern=pattern,
        save_names=names,
    )
    for share, gram in enumerate(others, start=2):
        he_spmv.publish(gram, share=share, store=store, pattern=pattern, matrix_names=names)

    # The analyst solves (XᵀX + αI)·w = Xᵀy. The joint matrix has Xᵀy as its column "outcome".
    with he_spmv.open_matrix(store=store, pattern=pattern, keys=keys, matrix_names=names) as M:

        def gram_times(w: np.ndarray, outcome: float) -> np.ndarray:
            x = pd.Series([*w, outcome], [*FEATURES, "outcome"])
            return np.asarray((M @ x)[FEATURES])

        size = len(FEATURES)
        system = LinearOperator((size, size), lambda w: gram_times(w, 0) + ALPHA * w, dtype=float)
        weights, failed = cg(system, gram_times(np.zeros(size), 1), rtol=1e-8)

print(pd.Series(weights, FEATURES).round(4).to_string())
assert not failed
everyone = pd.concat(clinics)
plain = Ridge(alpha=ALPHA, fit_intercept=False).fit(everyone[FEATURES], everyone["outcome"])
np.testing.assert_allclose(weights, plain.coef_, rtol=0, atol=1e-6)
print("All match scikit-learn.")
